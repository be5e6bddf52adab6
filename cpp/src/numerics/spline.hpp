// Interpolating quintic splines along one axis, which may be uneven and have gaps.
#pragma once

#include <vector>

#include "apertura/core/types.hpp"
#include "numerics/spline_kernel.hpp"

namespace apertura::detail {

class SplineAxis {
 public:
  SplineAxis() = default;
  /// `x` rises. A spline with not-a-knot ends is laid through each run of samples that no gap
  /// parts; `gap_after[i]` marks one between samples i and i + 1. Runs of under six samples get
  /// a polynomial.
  SplineAxis(const std::vector<double>& x, const std::vector<bool>& gap_after);

  /// Turns samples into spline coefficients. Sample i is the `width` doubles at i * `stride`.
  void fit(double* data, Index stride, Index width) const;

  /// Keeps the pieces within [from, to] and numbers their nodes from 0. Returns the first node
  /// kept and the count; the count may reach up to five nodes past the last sample.
  std::pair<Index, Index> crop(double from, double to);

  /// The piece that holds x, or null.
  const SplinePiece* find(double x) const {
    const double shifted = x + slack;
    if (shifted < pieces_[0].from || x - slack > pieces_.back().to) return nullptr;
    const auto bucket = static_cast<std::size_t>((shifted - pieces_[0].from) * bucket_density_);
    const SplinePiece* piece = &pieces_[buckets_[std::min(bucket, buckets_.size() - 1)]];
    while (piece != &pieces_.back() && piece[1].from <= shifted) ++piece;
    return x - slack <= piece->to ? piece : nullptr;
  }

  static double local(const SplinePiece& piece, double x) {
    return (x - piece.from) * piece.inverse_width;
  }
  static SplineTaps taps(const SplinePiece& piece, double x);

  const std::vector<SplinePiece>& pieces() const { return pieces_; }

  /// How far a point may lie beyond the end of a run.
  static constexpr double slack = 1e-7;

 private:
  static constexpr Index half_band = spline_taps - 1;

  void add_run(const std::vector<double>& x, Index begin, Index count);
  void factor();
  void fill_buckets();

  std::vector<SplinePiece> pieces_;
  /// LU factors of the collocation matrix: entry (i, j) is at (half_band + j - i, i).
  RealMatrix band_;
  std::vector<std::size_t> buckets_;
  double bucket_density_ = 0;
};

}  // namespace apertura::detail
