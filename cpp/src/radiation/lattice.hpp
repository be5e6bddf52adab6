// Recognition of points that lie on a line or plane lattice.
#pragma once

#include <array>
#include <optional>

#include "apertura/core/types.hpp"

namespace apertura::detail {

/// Point n is at origin + indices(n, 0) * steps[0] + indices(n, 1) * steps[1]. Sites may be
/// empty or shared, and the steps need not be orthogonal. A line has sizes[1] = 1.
struct Lattice {
  Vector3 origin;
  std::array<Vector3, 2> steps;
  /// Indices run from 0 to sizes - 1.
  std::array<Index, 2> sizes;
  Eigen::Matrix<int, Eigen::Dynamic, 2, Eigen::RowMajor> indices;
  /// The largest distance of a point from its site, in metres: a few roundings at most.
  double error;
};

/// Nothing is returned for a single point, or where the points fill under 1 / 16 of the sites.
/// With `tolerance`, points may also miss their sites by that many metres.
std::optional<Lattice> find_lattice(const Positions& points, double tolerance = 0);

}  // namespace apertura::detail
