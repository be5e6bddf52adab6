// Distances between triangles, and the singular integrals over them.
#pragma once

#include <Eigen/Geometry>
#include <array>

#include "apertura/core/types.hpp"

namespace apertura::detail {

struct Triangle {
  std::array<Vector3, 3> corners;

  Vector3 centroid() const { return (corners[0] + corners[1] + corners[2]) / 3; }
  /// The normal, with the length of twice the area.
  Vector3 normal() const { return (corners[1] - corners[0]).cross(corners[2] - corners[0]); }
  double longest_edge() const;
  /// Node `index` of the three-point rule, whose weights are equal.
  Vector3 node(int index) const { return (centroid() + corners[index]) / 2; }
};

double distance_to_segment(const Vector3& point, const Vector3& from, const Vector3& to);

/// The smallest distance; zero if the triangles touch or cross.
double distance(const Triangle& first, const Triangle& second);

/// What the three-point rules miss of the mean, over both triangles, of
///   [(r - v_i).(r' - v'_j) / 4 - 1 / k^2] (1 / R - k^2 R / 2),
/// where v and v' are the corners. The second factor is the part of exp(-jkR) / R that is not
/// smooth. Coincident nodes count as zero in the rules.
Matrix3 singular_correction(const Triangle& test, const Triangle& source, double k);

}  // namespace apertura::detail
