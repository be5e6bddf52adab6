#include "radiation/sum/layers.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace apertura::detail {
namespace {

double height_of(const Positions& points, const Geometry& box, Index n) {
  return (points.row(n).transpose() - box.centre).dot(box.axes.col(2));
}

double pitch_for(const Sources& sources, const WindowShape& window) {
  return pi / (window.oversampling * sources.k());
}

}  // namespace

std::optional<std::vector<double>> distinct_heights(const Cloud& cloud, double slack,
                                                    std::size_t most) {
  const Geometry& box = cloud.geometry();
  if (box.half_size.z() <= slack) return std::vector<double>{0};
  std::vector<double> heights;
  for (Index n = 0; n < cloud.size(); ++n) {
    const double height = height_of(cloud.positions(), box, n);
    const auto next = std::lower_bound(heights.begin(), heights.end(), height - slack);
    if (next != heights.end() && *next <= height + slack) continue;
    if (heights.size() == most) return std::nullopt;
    heights.insert(next, height);
  }
  return heights;
}

Layers::Layers(const Cloud& cloud, std::vector<double> heights) : heights_(std::move(heights)) {
  std::vector<double> borders;
  for (Index i = 1; i < count(); ++i) borders.push_back((heights_[i - 1] + heights_[i]) / 2);
  std::vector<Index> lowest(cloud.size(), 0);
  const Geometry& box = cloud.geometry();
  for (Index n = 0; n < cloud.size() && count() > 1; ++n) {
    const double height = height_of(cloud.positions(), box, n);
    lowest[n] = std::lower_bound(borders.begin(), borders.end(), height) - borders.begin();
  }
  sort_by(lowest);
}

double Layers::count_for(const Sources& sources, const WindowShape& window) {
  const double thickness = 2 * sources.cloud->geometry().half_size.z();
  return std::floor(thickness / pitch_for(sources, window)) + static_cast<double>(window.width);
}

Layers::Layers(const Sources& sources, const WindowShape& window)
    : heights_(static_cast<std::size_t>(count_for(sources, window))),
      pitch_(pitch_for(sources, window)),
      window_(window) {
  const Cloud& cloud = *sources.cloud;
  const Geometry& box = cloud.geometry();
  const double bottom = -box.half_size.z();
  // The lowest point is at the start of the first cell, in the middle of the window.
  const double below = static_cast<double>(window.width) / 2 - 1;
  for (Index i = 0; i < count(); ++i) {
    heights_[i] = bottom + (static_cast<double>(i) - below) * pitch_;
  }
  std::vector<Index> lowest(cloud.size());
  s_.resize(cloud.size());
  for (Index n = 0; n < cloud.size(); ++n) {
    const double cells = (height_of(cloud.positions(), box, n) - bottom) / pitch_;
    lowest[n] = std::clamp<Index>(static_cast<Index>(cells), 0, count() - window.width);
    s_[n] = 2 * (cells - static_cast<double>(lowest[n])) - 1;
  }
  sort_by(lowest);
  std::vector<double> sorted(s_.size());
  for (Index place = 0; place < cloud.size(); ++place) sorted[place] = s_[order_[place]];
  s_ = std::move(sorted);
}

void Layers::sort_by(const std::vector<Index>& lowest) {
  starts_.assign(count() + 1, 0);
  for (const Index layer : lowest) ++starts_[layer + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  std::vector<Index> next = starts_;
  order_.resize(lowest.size());
  lowest_.resize(lowest.size());
  for (std::size_t n = 0; n < lowest.size(); ++n) {
    const Index place = next[lowest[n]]++;
    order_[place] = static_cast<Index>(n);
    lowest_[place] = lowest[n];
  }
}

Layers::Range Layers::members(Index layer) const {
  const Index begin = starts_[std::max<Index>(0, layer + 1 - layers_per_point())];
  return {begin, starts_[layer + 1] - begin};
}

double Layers::share(Index place, Index layer) const {
  const Index tap = layer - lowest_[place];
  if (tap < 0 || tap >= layers_per_point()) return 0;
  return window_ ? window_->value(tap, s_[place]) : 1;
}

}  // namespace apertura::detail
