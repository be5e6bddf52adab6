// The free-space kernel g = exp(-jkR) / R between many points. At R = 0 it is taken as -jk.
#pragma once

#include "numerics/simd.hpp"

namespace apertura::detail {

/// g from one source to `count` points, whose x, y and z come as three runs of `count`.
/// The results are (real, imaginary) pairs.
APERTURA_KERNEL(void green_column(const double* points, Count count, const double* source, double k,
                                  double* values))

/// The mean of [(r - v_i).(r' - v'_j) / 4 - 1 / k^2] g by three-point rules, between `count` test
/// triangles and one source triangle. Coordinate c of node p is run 3 p + c of `nodes`, and entry
/// 3 p + c of `source`. Run 2 (3 j + i) of `values` gets the real parts, the next the imaginary.
APERTURA_KERNEL(void triangle_column(const double* nodes, Count count, const double* source,
                                     double k, double* values))

}  // namespace apertura::detail
