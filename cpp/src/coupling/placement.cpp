#include "coupling/placement.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/check.hpp"
#include "numerics/fft.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {
namespace {

Index main_axis(const Vector3& step) {
  Index axis = 0;
  // The bias settles a diagonal step in favour of x, whatever the rounding.
  step.cwiseAbs().cwiseProduct(Vector3(1 + 2e-9, 1 + 1e-9, 1)).maxCoeff(&axis);
  return axis;
}

void orient(Lattice& lattice) {
  auto& [origin, steps, sizes, indices, error] = lattice;
  const Index first = main_axis(steps[0]);
  if (sizes[1] == 1 ? first != 0 : main_axis(steps[1]) < first) {
    std::swap(steps[0], steps[1]);
    std::swap(sizes[0], sizes[1]);
    indices.col(0).swap(indices.col(1));
  }
  for (int axis = 0; axis < 2; ++axis) {
    if (steps[axis][main_axis(steps[axis])] >= 0) continue;
    origin += static_cast<double>(sizes[axis] - 1) * steps[axis];
    steps[axis] *= -1;
    indices.col(axis) = static_cast<int>(sizes[axis] - 1) - indices.col(axis).array();
  }
}

}  // namespace

Placement::Placement(std::vector<Pose> poses, bool has_ground, double slack, double site_slack)
    : poses_(std::move(poses)) {
  Positions positions(size(), 3);
  for (Index e = 0; e < size(); ++e) {
    checkpoint();
    positions.row(e) = poses_[e].shift;
    is_turned_alike_ &= (poses_[e].rotation - poses_[0].rotation).norm() < 1e-12;
    // Rough ground gives each element a level; a short search then keeps the time linear.
    const auto recent = level_leaders_.end() - std::min<Index>(level_count(), 256);
    const auto found = std::find_if(recent, level_leaders_.end(), [&](Index other) {
      return !has_ground || poses_[e].is_level_with(poses_[other], slack);
    });
    levels_.push_back(found - level_leaders_.begin());
    if (found == level_leaders_.end()) level_leaders_.push_back(e);
  }
  if (size() == 1) {
    adopt({poses_[0].shift,
           {Vector3::Zero(), Vector3::Zero()},
           {1, 1},
           Eigen::RowVector2i::Zero(),
           0});
  } else if (is_turned_alike_ && level_count() == 1) {
    if (auto found = find_lattice(positions, site_slack)) adopt(*std::move(found));
  }
}

void Placement::adopt(Lattice lattice) {
  orient(lattice);
  const auto [nx, ny] = lattice.sizes;
  // The pairs at each offset are the autocorrelation of the occupied sites.
  const Index outer = fast_length(2 * nx - 1);
  const Index inner = fast_length(2 * ny - 1);
  require_memory(24 * static_cast<double>(outer * inner), "a lattice of so many sites");
  ComplexMatrix grid = ComplexMatrix::Zero(inner, outer);
  for (const auto site : lattice.indices.rowwise()) grid(site[1], site[0]) += 1;
  // Two elements on one site are left to the search for overlaps.
  if (grid.real().maxCoeff() > 1) return;
  fft_2d(grid.data(), outer, inner, Sign::minus);
  grid = grid.cwiseAbs2() / static_cast<double>(grid.size());
  fft_2d(grid.data(), outer, inner, Sign::plus);
  lattice_ = std::move(lattice);
  uses_.resize(link_count());
  for (Index link = 0; link < link_count(); ++link) {
    const auto [x, y] = offset(link);
    uses_[link] = std::round(grid((y + inner) % inner, (x + outer) % outer).real());
  }
}

Index Placement::link_count() const {
  return lattice_ ? (2 * lattice_->sizes[0] - 1) * (2 * lattice_->sizes[1] - 1) : size() * size();
}

Index Placement::link_between(Index test, Index source) const {
  if (!lattice_) return test + size() * source;
  const Eigen::RowVector2i step = lattice_->indices.row(test) - lattice_->indices.row(source);
  return link_count() / 2 + step[0] * (2 * lattice_->sizes[1] - 1) + step[1];
}

Index Placement::reverse(Index link) const {
  return lattice_ ? link_count() - 1 - link : link / size() + size() * (link % size());
}

std::array<Index, 2> Placement::offset(Index link) const {
  const auto [nx, ny] = lattice_.value().sizes;
  return {link / (2 * ny - 1) - (nx - 1), link % (2 * ny - 1) - (ny - 1)};
}

Link Placement::operator[](Index link) const {
  if (!lattice_) return {poses_[link % size()], poses_[link / size()], levels_[link % size()]};
  const auto [x, y] = offset(link);
  Pose source = poses_[0];
  source.shift -=
      static_cast<double>(x) * lattice_->steps[0] + static_cast<double>(y) * lattice_->steps[1];
  return {poses_[0], source, 0};
}

}  // namespace apertura::detail
