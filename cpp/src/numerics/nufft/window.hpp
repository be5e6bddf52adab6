// The Kaiser-Bessel window phi behind every non-uniform transform:
// the sum over m of phi(x - m) exp(2 pi j m f) is Phi(f) exp(2 pi j x f) for |f| <= 1 / (2 sigma).
#pragma once

#include <optional>
#include <vector>

#include "apertura/core/types.hpp"
#include "numerics/nufft/table_kernel.hpp"

namespace apertura::detail {

struct WindowShape {
  /// In samples.
  Index width = 0;
  /// sigma.
  double oversampling = 0;
  /// The relative error of the identity above, at the worst x and f.
  double error = 0;
  /// Phi(0) / Phi(1 / (2 sigma)): how much the errors of earlier steps can grow.
  double amplification = 1;

  /// The least oversampling at which this width is that accurate; nothing if there is none.
  static std::optional<WindowShape> fit(Index width, double error);
  /// Every width that can be that accurate, narrowest first.
  static std::vector<WindowShape> all(double error);

  bool operator==(const WindowShape& other) const {
    return width == other.width && oversampling == other.oversampling;
  }
};

class Window {
 public:
  explicit Window(const WindowShape& shape);

  Index width() const { return taps_.width; }
  const Taps& taps() const { return taps_; }

  /// phi at sample `tap` under the window, for the place s in [-1, 1] within a cell.
  double value(Index tap, double s) const;

  /// Replaces frequencies f, in cycles per sample, by 1 / Phi(f).
  void to_corrections(double* frequencies, Index count) const;

 private:
  double beta_;
  double correction_scale_;
  Taps taps_{};
};

}  // namespace apertura::detail
