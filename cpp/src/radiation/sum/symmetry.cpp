#include "radiation/sum/symmetry.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/parallel.hpp"
#include "radiation/basis.hpp"

namespace apertura::detail {
namespace {

/// Angles from linspace that are meant to match differ by this much.
constexpr double rounding = 1e-15;

/// For each i the first j with (a[j], b[j]) = (sign_a a[i], sign_b b[i]), or -1.
std::vector<Index> matches(const RealVector& a, const RealVector& b, double sign_a, double sign_b) {
  std::vector<Index> order(a.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index i, Index j) { return a[i] < a[j]; });
  std::vector<Index> found(a.size(), -1);
  for (Index i = 0; i < a.size(); ++i) {
    const double wanted = sign_a * a[i];
    auto next = std::lower_bound(order.begin(), order.end(), wanted - rounding,
                                 [&](Index j, double value) { return a[j] < value; });
    // An axis that repeats one angle must not make this quadratic.
    for (int tried = 0; next != order.end() && a[*next] <= wanted + rounding && tried < 8;
         ++next, ++tried) {
      const bool is_first = found[i] < 0 || *next < found[i];
      if (is_first && std::abs(b[*next] - sign_b * b[i]) <= rounding) found[i] = *next;
    }
  }
  return found;
}

/// Names every entry once. A match that is not returned, as that of a doubled seam, is no pair.
std::vector<MirroredGrid::Pair> paired(const std::vector<Index>& found) {
  std::vector<MirroredGrid::Pair> pairs;
  for (Index i = 0; i < static_cast<Index>(found.size()); ++i) {
    const Index other = found[i];
    if (other < 0 || other == i || found[other] != i) {
      pairs.push_back({i, -1});
    } else if (other > i) {
      pairs.push_back({i, other});
    }
  }
  return pairs;
}

}  // namespace

std::optional<MirroredGrid> MirroredGrid::find(const Cloud& cloud, const Directions& directions) {
  // SIMD vectors run along phi.
  if (!directions.is_grid() || directions.phi().size() < 24) return std::nullopt;
  const Directions::Data& grid = directions.data();
  // Sorting the axes costs about as much as 200 terms per angle.
  const Index angles = grid.theta.size() + grid.phi.size();
  if (cloud.size() < 12 || cloud.size() * directions.size() < 1000 * angles) return std::nullopt;
  MirroredGrid result{paired(matches(grid.cos_theta, grid.sin_theta, -1, 1)),
                      paired(matches(grid.cos_phi, grid.sin_phi, -1, -1))};
  if (10 * result.size() > 8 * directions.size()) return std::nullopt;
  return result;
}

ReducedGrid::ReducedGrid(const Sources& sources, const Directions& directions)
    : reduced_(directions) {
  if (!directions.is_grid() || directions.phi().size() < 8) return;
  const Cloud& cloud = *sources.cloud;
  const Directions::Data& grid = directions.data();
  const Index height = grid.theta.size();
  width_ = grid.phi.size();
  if (cloud.low().head<2>().isZero(0) && cloud.high().head<2>().isZero(0)) {
    reduced_ = Directions::grid(grid.theta, RealVector::Zero(1));
    source_row_.resize(height);
    std::iota(source_row_.begin(), source_row_.end(), 0);
    factor_.assign(height, 1);
    return;
  }
  if (cloud.low().z() != cloud.high().z()) return;

  const std::vector<Index> twins = matches(grid.sin_theta, RealVector::Zero(height), 1, 1);
  std::vector<Index> kept;
  for (Index i = 0; i < height; ++i) {
    const bool is_new = twins[i] < 0 || twins[i] >= i;
    if (is_new) kept.push_back(i);
    source_row_.push_back(is_new ? static_cast<Index>(kept.size()) - 1 : source_row_[twins[i]]);
    const double change = grid.cos_theta[i] - grid.cos_theta[kept[source_row_.back()]];
    factor_.push_back(std::polar(1.0, sources.k() * cloud.low().z() * change));
  }
  if (static_cast<Index>(kept.size()) == height) {
    source_row_.clear();
  } else {
    reduced_ = Directions::grid(grid.theta(kept), grid.phi);
  }
}

void ReducedGrid::expand(Values values) const {
  if (source_row_.empty()) return;
  const auto height = static_cast<Index>(source_row_.size());
  const Index reduced_width = reduced_.phi().size();
  const auto fill = [&](Index column, Index row) {
    auto to = values.col(column).segment(row * width_, width_);
    const auto from = values.col(column).segment(source_row_[row] * reduced_width, reduced_width);
    if (reduced_width == 1) {
      to.setConstant(Complex(from[0]));
    } else if (factor_[row] != 1.0) {
      to = from * factor_[row];
    } else if (source_row_[row] != row) {
      to = from;
    }
  };
  // Rows past the evaluated ones overwrite nothing; the others go last to first.
  const Index shared = (reduced_.size() + width_ - 1) / width_;
  const Index free = height - shared;
  parallel_for(free * values.cols(), 8192 / width_, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) fill(i / free, shared + i % free);
  });
  for (Index column = 0; column < values.cols(); ++column) {
    for (Index row = shared - 1; row >= 0; --row) fill(column, row);
  }
}

}  // namespace apertura::detail
