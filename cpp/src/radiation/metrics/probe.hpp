// An antenna as the searches see it: a magnitude per direction, and how fast that can vary.
#pragma once

#include "apertura/radiation/metrics.hpp"
#include "radiation/geometry.hpp"

namespace apertura::detail {

/// The magnitude of a direction in which the field is not known. It loses every comparison.
inline constexpr double gap = -1;
/// Of the field, wherever a figure is refined.
inline constexpr double fine_tolerance = 1e-11;
/// Magnitudes that differ by less than this fraction cannot be told apart.
inline constexpr double resolution = 4 * fine_tolerance;
/// Maxima that differ by less than this fraction count as equal.
inline constexpr double tie = 1e-8;
/// The magnitude, relative to the peak, at half power.
inline constexpr double half_power = 0.70710678118654752;

class Probe {
 public:
  Probe(const Antenna& antenna, Component component);

  /// |E| of the component, or `gap`.
  RealVector magnitudes(const Directions& directions, double tol = fine_tolerance) const;
  RealVector magnitudes(const std::vector<Vector3>& unit_vectors) const;

  /// The least tolerance that rounding in the phases of far-off parts allows.
  double least_tolerance() const { return least_tolerance_; }

  const Outline& outline() const { return outline_; }
  const Geometry& geometry() const { return geometry_; }
  Component component() const { return component_; }
  BeamSymmetry symmetry() const;

  /// The highest harmonic of the field along a great circle. Lobes are about pi over this wide.
  double harmonics() const { return wavenumber_ * geometry_.radius + part_harmonics(); }
  /// The share of one part in that, with a margin for the tail of its spectrum.
  double part_harmonics() const { return outline_.degree + 6; }
  /// The share of the parts' positions in the harmonics of the great circle normal to `axis`.
  double harmonics_about(const Vector3& axis) const;

 private:
  bool is_even_in_z() const;

  const Antenna& antenna_;
  Component component_;
  double wavenumber_;
  Outline outline_;
  Geometry geometry_;
  double least_tolerance_;
};

/// |E| of an isotropic source of this power.
double isotropic_magnitude(double power);

/// That of the antenna's radiated power, or NaN where this is not known.
double isotropic_magnitude(const Antenna& antenna);

/// 20 log10 of a magnitude over a reference; NaN for a gap.
double decibels(double magnitude, double reference);

/// Turns 30.000000000000004 degrees into 30.
double without_rounding_error(double degrees);

/// The point at `radians` from `from` on the great circle along the unit `tangent`.
Vector3 along_circle(const Vector3& from, const Vector3& tangent, double radians);

/// `point` turned about the unit `axis`.
Vector3 turned(const Vector3& point, const Vector3& axis, double radians);

/// The point of the cone through `point` about the unit `axis` that is nearest to `target`.
Vector3 nearest_on_cone(const Vector3& point, const Vector3& axis, const Vector3& target);

}  // namespace apertura::detail
