#include "radiation/sum/sources.hpp"

#include <cmath>

#include "numerics/reduce.hpp"
#include "radiation/require.hpp"

namespace apertura::detail {

Cloud::Cloud(Positions positions) : positions_(std::move(positions)) {
  require_positions(positions_);
  // The fourth component is the squared distance from the origin.
  const auto bounds = bounds_of(size(), [&](Index n) {
    const auto point = positions_.row(n);
    return Eigen::Vector4d(point[0], point[1], point[2], point.squaredNorm());
  });
  low_ = bounds.low.head<3>();
  high_ = bounds.high.head<3>();
  reach_ = std::sqrt(bounds.high[3]);
}

const Geometry& Cloud::geometry() const {
  std::call_once(geometry_found_, [&] { geometry_.emplace(positions_); });
  return *geometry_;
}

const std::optional<Lattice>& Cloud::lattice() const {
  std::call_once(lattice_found_, [&] { lattice_ = find_lattice(positions_); });
  return lattice_;
}

}  // namespace apertura::detail
