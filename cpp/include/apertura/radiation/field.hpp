// Polarised far fields and their components.
#pragma once

#include "apertura/radiation/directions.hpp"

namespace apertura {

/// r E exp(+jkr) in peak volts, referred to the global origin: one value per direction.
/// NaN marks a direction where the field is not known.
struct Field {
  ComplexVector theta;
  ComplexVector phi;
};

/// Several fields: a row per direction and a column per field.
struct Fields {
  ComplexMatrix theta;
  ComplexMatrix phi;
};

/// RHCP is (E_theta + j E_phi) / sqrt 2; x and y are the Ludwig-3 components.
enum class Component { total, theta, phi, rhcp, lhcp, x, y };

/// The complex amplitude of one component. `total` has none and is refused.
ComplexVector project(const Field& field, const Directions& directions, Component component);

/// |E|^2 of one component, or of the whole field.
RealVector squared_magnitude(const Field& field, const Directions& directions, Component component);

/// Major over minor axis of the polarisation ellipse: 0 dB is circular and infinity is linear.
/// NaN where the field is zero.
RealVector axial_ratio_db(const Field& field);

}  // namespace apertura
