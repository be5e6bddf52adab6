// What a PointSum knows of its points.
#pragma once

#include <mutex>

#include "apertura/radiation/point_sum.hpp"
#include "radiation/geometry.hpp"
#include "radiation/lattice.hpp"

namespace apertura {
namespace detail {

using Weights = Eigen::Ref<const ComplexMatrix>;
using Values = Eigen::Ref<ComplexMatrix>;
using ConstColumn = Eigen::Ref<const ComplexVector>;
using Column = Eigen::Ref<ComplexVector>;

class TransformMemo;

/// The points, with what is learned of them on first use. It serves every frequency.
class Cloud {
 public:
  explicit Cloud(Positions positions);

  const Positions& positions() const { return positions_; }
  Index size() const { return positions_.rows(); }
  /// The corners of the box along the coordinate axes.
  const Vector3& low() const { return low_; }
  const Vector3& high() const { return high_; }
  /// The largest distance from the origin.
  double reach() const { return reach_; }

  const Geometry& geometry() const;
  const std::optional<Lattice>& lattice() const;

 private:
  Positions positions_;
  Vector3 low_, high_;
  double reach_ = 0;
  mutable std::once_flag geometry_found_, lattice_found_;
  mutable std::optional<Geometry> geometry_;
  mutable std::optional<Lattice> lattice_;
};

}  // namespace detail

struct PointSum::Sources {
  std::shared_ptr<const detail::Cloud> cloud;
  double frequency;
  /// The transform last set up for these points, if it is kept.
  std::shared_ptr<detail::TransformMemo> memo;

  double k() const { return wavenumber(frequency); }
};

namespace detail {
using Sources = PointSum::Sources;
}

}  // namespace apertura
