// The field of an element that has been turned.
#pragma once

#include "apertura/radiation/antenna.hpp"
#include "array/element_kernel.hpp"
#include "radiation/basis.hpp"

namespace apertura::detail {

/// The formula of a polarised analytic element; null for any other antenna.
const ElementModel* formula_of(const Antenna& element);

bool is_isotropic(const Antenna& element);

/// Adds the groups' field in a block of directions to `e_theta` and `e_phi`.
void add_fields(const ElementModel& model, const SourceGroups& groups, const Basis& basis,
                Complex* e_theta, Complex* e_phi);

Field rotated_field(const ElementModel& model, const Matrix3& rotation,
                    const Directions& directions);

/// The columns of `rotation` are the element's axes.
Field rotated_field(const Antenna& element, const Matrix3& rotation, const Directions& directions,
                    double tol);

/// Puts one scalar per direction into E_theta, whose unit vector flips where sin(theta) < 0.
void carry_in_theta(const Directions& directions, Eigen::Ref<ComplexVector> values);

}  // namespace apertura::detail
