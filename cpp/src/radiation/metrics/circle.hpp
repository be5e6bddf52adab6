// A pattern along a circle of directions, and one-dimensional searches on it. Angles are degrees.
#pragma once

#include <functional>

#include "radiation/metrics/probe.hpp"

namespace apertura::detail {

struct Sample {
  double angle;
  double magnitude;
};

enum class Extremum { minimum, maximum };

class Circle {
 public:
  static Circle at_phi(const Probe& probe, double phi);
  static Circle at_theta(const Probe& probe, double theta);
  /// The great circle from `start` towards increasing phi.
  static Circle across(const Probe& probe, Direction start);

  /// Where the 360 degrees of the circle begin.
  double first_angle() const { return first_angle_; }
  /// The highest harmonic of the field along the circle.
  double harmonics() const;
  Vector3 direction(double angle) const;
  /// The angle of the point nearest to a direction.
  double nearest_angle(const Vector3& direction) const;
  /// The unit normal of the circle's plane.
  Vector3 axis() const { return axis_; }

  RealVector magnitudes(const RealVector& angles) const;

  /// The extremum within `step` of each angle. An angle that is as good as any stays as it is.
  std::vector<Sample> refine_extrema(const std::vector<double>& angles, double step,
                                     Extremum kind) const;

  /// Where the magnitude first falls to `level`, going from `above` to `below`.
  double crossing(double above, double below, double level) const;

 private:
  using Path = std::function<Directions(const RealVector& angles)>;
  Circle(const Probe& probe, Path path, double first_angle, const Vector3& axis);

  const Probe& probe_;
  Path path_;
  double first_angle_;
  Vector3 axis_;
};

}  // namespace apertura::detail
