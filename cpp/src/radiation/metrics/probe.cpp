#include "radiation/metrics/probe.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {

Probe::Probe(const Antenna& antenna, Component component)
    : antenna_(antenna),
      component_(component),
      wavenumber_(wavenumber(antenna.frequency())),
      outline_(antenna.outline()),
      geometry_(outline_.centres),
      least_tolerance_(
          std::clamp(1e-15 * wavenumber_ * (geometry_.centre.norm() + geometry_.radius),
                     fine_tolerance, 1e-6)) {}

RealVector Probe::magnitudes(const Directions& directions, double tol) const {
  checkpoint();
  const Field field = antenna_.field(directions, std::max(tol, least_tolerance_));
  RealVector values = squared_magnitude(field, directions, component_);
  for (double& value : values) value = std::isnan(value) ? gap : std::sqrt(value);
  return values;
}

RealVector Probe::magnitudes(const std::vector<Vector3>& unit_vectors) const {
  Positions rows(static_cast<Index>(unit_vectors.size()), 3);
  for (Index i = 0; i < rows.rows(); ++i) rows.row(i) = unit_vectors[i];
  return magnitudes(Directions::from_vectors(std::move(rows)));
}

double Probe::harmonics_about(const Vector3& axis) const {
  return wavenumber_ * radius_about_axis(outline_.centres, geometry_.centre, axis);
}

bool Probe::is_even_in_z() const {
  // Steps that share no period with a lattice or a table of samples.
  const RealVector theta = RealVector::LinSpaced(30, 1.3, 88.1);
  const RealVector phi = RealVector::LinSpaced(36, 1.7, 349.3);
  const RealVector above = magnitudes(Directions::grid(theta, phi));
  const RealVector below = magnitudes(Directions::grid(180 - theta.array(), phi));
  // Files round their levels to about 0.01 dB.
  constexpr double mismatch = 1e-2;
  return above.minCoeff() != gap && (above - below).norm() < mismatch * above.norm();
}

BeamSymmetry Probe::symmetry() const {
  if (outline_.symmetry_axis) return {std::nullopt, outline_.symmetry_axis};
  if (geometry_.radius == 0 && is_even_in_z()) return {Vector3::UnitZ(), std::nullopt};
  const Vector3 size = wavenumber_ * geometry_.half_size;
  const auto is_thin = [&](Index side) {
    constexpr double eighth_wavelength = pi / 4 * (1 + 1e-9);
    return size[side] <= eighth_wavelength && size[side] < size[side - 1] / 2;
  };
  if (is_thin(1)) {
    // Parts wider than a few wavelengths have true sidelobes on the cone.
    constexpr double widest_part = 4 * pi;
    if (outline_.degree > widest_part) return {};
    return {std::nullopt, geometry_.axes.col(0)};
  }
  if (is_thin(2)) return {geometry_.axes.col(2), std::nullopt};
  return {};
}

double isotropic_magnitude(double power) {
  return std::sqrt(power * free_space_impedance / (2 * pi));
}

double isotropic_magnitude(const Antenna& antenna) {
  try {
    return isotropic_magnitude(antenna.radiated_power());
  } catch (const std::invalid_argument&) {
    return std::numeric_limits<double>::quiet_NaN();
  }
}

double decibels(double magnitude, double reference) {
  if (magnitude == gap) return std::numeric_limits<double>::quiet_NaN();
  return 20 * std::log10(magnitude / reference);
}

double without_rounding_error(double degrees) { return std::round(degrees * 1e10) / 1e10; }

Vector3 along_circle(const Vector3& from, const Vector3& tangent, double radians) {
  return std::cos(radians) * from + std::sin(radians) * tangent;
}

Vector3 turned(const Vector3& point, const Vector3& axis, double radians) {
  const Vector3 axial = point.dot(axis) * axis;
  return axial + along_circle(point - axial, cross(axis, point), radians);
}

Vector3 nearest_on_cone(const Vector3& point, const Vector3& axis, const Vector3& target) {
  const Vector3 side = cross(cross(axis, target), axis);
  if (side.norm() < 1e-9) return point;
  return (point.dot(axis) * axis + cross(axis, point).norm() * side.normalized()).normalized();
}

}  // namespace apertura::detail
