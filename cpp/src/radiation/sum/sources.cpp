#include "radiation/sum/sources.hpp"

#include <algorithm>
#include <cmath>

#include "radiation/require.hpp"

namespace apertura::detail {

Cloud::Cloud(Positions positions) : positions_(std::move(positions)) {
  require_positions(positions_);
  low_ = high_ = positions_.row(0);
  for (Index n = 0; n < size(); ++n) {
    const Vector3 point = positions_.row(n);
    low_ = low_.cwiseMin(point);
    high_ = high_.cwiseMax(point);
    reach_ = std::max(reach_, point.squaredNorm());
  }
  reach_ = std::sqrt(reach_);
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
