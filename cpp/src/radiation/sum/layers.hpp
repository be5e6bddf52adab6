// A thick cloud of points as a stack of flat ones.
#pragma once

#include "radiation/sum/transform.hpp"

namespace apertura::detail {

/// The heights of the points along the thinnest axis of their box, if they are few.
/// Heights that differ by less than `slack` metres count as one.
std::optional<std::vector<double>> distinct_heights(const Cloud& cloud, double slack,
                                                    std::size_t most);

/// Either every point lies in one layer, or a window shares it among `width` evenly spaced ones.
class Layers {
 public:
  struct Range {
    Index begin;
    Index count;
  };

  Layers(const Cloud& cloud, std::vector<double> heights);
  Layers(const Sources& sources, const WindowShape& window);

  /// How many layers a window needs.
  static double count_for(const Sources& sources, const WindowShape& window);

  Index count() const { return static_cast<Index>(heights_.size()); }
  Index layers_per_point() const { return window_ ? window_->width() : 1; }
  /// From the centre of the box.
  double height(Index layer) const { return heights_[layer]; }
  double pitch() const { return pitch_; }
  const Window* window() const { return window_ ? &*window_ : nullptr; }

  /// The points, by their lowest layer. A Range and `place` count in this order.
  const std::vector<Index>& order() const { return order_; }
  Range members(Index layer) const;
  double share(Index place, Index layer) const;

 private:
  void sort_by(const std::vector<Index>& lowest);

  std::vector<double> heights_;
  double pitch_ = 0;
  std::optional<Window> window_;
  std::vector<Index> order_, starts_, lowest_;
  /// Of each point: its place within a cell of the window.
  std::vector<double> s_;
};

}  // namespace apertura::detail
