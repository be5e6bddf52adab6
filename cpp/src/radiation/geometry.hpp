// The size and shape of a cloud of points.
#pragma once

#include "apertura/core/types.hpp"

namespace apertura::detail {

/// A tight box around the points.
struct Geometry {
  explicit Geometry(const Positions& points);

  /// Orthonormal columns, longest side first. Coordinate axes are used where they fit as well.
  Matrix3 axes;
  Vector3 half_size;
  Vector3 centre;
  /// Of the sphere about `centre` that holds the points.
  double radius;
};

/// The largest distance of a point from the line through `centre` along the unit vector `axis`.
double radius_about_axis(const Positions& points, const Vector3& centre, const Vector3& axis);

/// A right-handed frame whose third column is the unit vector `pole`; the identity for +z.
Matrix3 frame_with_pole(const Vector3& pole);

Vector3 cross(const Vector3& a, const Vector3& b);

}  // namespace apertura::detail
