// Axes given by users.
#pragma once

#include "numerics/check.hpp"

namespace apertura::detail {

inline Vector3 unit_axis(const char* name, const Vector3& axis) {
  require_finite(name, axis);
  if (axis.isZero(0)) fail(name, " is the zero vector; give a direction");
  return (axis / axis.cwiseAbs().maxCoeff()).normalized();
}

}  // namespace apertura::detail
