#include "numerics/spline.hpp"

#include <algorithm>
#include <array>

namespace apertura::detail {
namespace {

using Polynomial = std::array<double, spline_taps>;

/// sum += (constant + slope t) p
void add_product(Polynomial& sum, const Polynomial& p, double constant, double slope) {
  for (std::size_t i = 0; i < p.size(); ++i) {
    sum[i] += constant * p[i] + (i > 0 ? slope * p[i - 1] : 0);
  }
}

/// The B-splines that are not zero after knot `span`, by de Boor's recurrence, as polynomials
/// in t where x = from + t width.
std::array<Polynomial, spline_taps> basis_polynomials(const std::vector<double>& knots,
                                                      std::size_t span, std::size_t degree,
                                                      double from, double width) {
  std::array<Polynomial, spline_taps> basis{};
  basis[0][0] = 1;
  for (std::size_t d = 1; d <= degree; ++d) {
    std::array<Polynomial, spline_taps> next{};
    for (std::size_t r = 0; r < d; ++r) {
      const double left = knots[span + 1 + r - d];
      const double right = knots[span + 1 + r];
      const double scale = 1 / (right - left);
      add_product(next[r], basis[r], (right - from) * scale, -width * scale);
      add_product(next[r + 1], basis[r], (from - left) * scale, width * scale);
    }
    basis = next;
  }
  return basis;
}

}  // namespace

SplineAxis::SplineAxis(const std::vector<double>& x, const std::vector<bool>& gap_after) {
  band_.setZero(2 * half_band + 1, static_cast<Index>(x.size()));
  std::size_t begin = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (i + 1 < x.size() && !gap_after[i]) continue;
    add_run(x, static_cast<Index>(begin), static_cast<Index>(i + 1 - begin));
    begin = i + 1;
  }
  factor();
  fill_buckets();
}

void SplineAxis::add_run(const std::vector<double>& x, Index begin, Index count) {
  const double* run = x.data() + begin;
  const Index degree = std::min(half_band, count - 1);
  std::vector<double> knots(static_cast<std::size_t>(degree + 1), run[0]);
  for (Index i = 3; i + 3 < count; ++i) knots.push_back(run[i]);
  knots.insert(knots.end(), static_cast<std::size_t>(degree + 1), run[count - 1]);

  for (Index i = 0; i < std::max<Index>(1, count - 1); ++i) {
    const Index span = std::clamp(i + 3, degree, count - 1);
    SplinePiece piece{};
    piece.from = run[i];
    piece.to = run[std::min(i + 1, count - 1)];
    piece.inverse_width = count > 1 ? 1 / (piece.to - piece.from) : 0;
    piece.first = begin + span - degree;
    piece.sample = begin + i;
    const auto basis =
        basis_polynomials(knots, static_cast<std::size_t>(span), static_cast<std::size_t>(degree),
                          piece.from, piece.to - piece.from);
    for (std::size_t j = 0; j < basis.size(); ++j) {
      for (std::size_t p = 0; p < basis.size(); ++p) piece.powers[p][j] = basis[j][p];
    }
    for (Index j = 0; j <= degree; ++j) {
      band_(half_band + piece.first + j - piece.sample, piece.sample) = piece.powers[0][j];
    }
    pieces_.push_back(piece);
  }
  band_(half_band, begin + count - 1) = 1;
}

/// Collocation matrices of B-splines are totally positive, so no pivoting is needed.
void SplineAxis::factor() {
  const Index size = band_.cols();
  for (Index k = 0; k < size; ++k) {
    for (Index i = k + 1; i < std::min(size, k + half_band + 1); ++i) {
      double& multiplier = band_(half_band + k - i, i);
      multiplier /= band_(half_band, k);
      band_.col(i).segment(half_band + k - i + 1, half_band) -=
          multiplier * band_.col(k).tail(half_band);
    }
  }
}

void SplineAxis::fit(double* data, Index stride, Index width) const {
  const Index size = band_.cols();
  const auto eliminate = [&](Index i, Index k) {
    const double entry = band_(half_band + k - i, i);
    if (entry == 0) return;
    for (Index n = 0; n < width; ++n) data[i * stride + n] -= entry * data[k * stride + n];
  };
  for (Index i = 0; i < size; ++i) {
    for (Index k = std::max<Index>(0, i - half_band); k < i; ++k) eliminate(i, k);
  }
  for (Index i = size - 1; i >= 0; --i) {
    for (Index k = i + 1; k < std::min(size, i + half_band + 1); ++k) eliminate(i, k);
    const double scale = 1 / band_(half_band, i);
    for (Index n = 0; n < width; ++n) data[i * stride + n] *= scale;
  }
}

std::pair<Index, Index> SplineAxis::crop(double from, double to) {
  const auto is_outside = [&](const SplinePiece& piece) {
    const bool is_point = piece.from == piece.to;
    return is_point ? piece.to < from - slack || piece.from > to + slack
                    : piece.to < from + slack || piece.from > to - slack;
  };
  pieces_.erase(std::remove_if(pieces_.begin(), pieces_.end(), is_outside), pieces_.end());
  const Index first = pieces_[0].first;
  for (SplinePiece& piece : pieces_) piece.first -= first;
  band_.resize(0, 0);
  fill_buckets();
  return {first, pieces_.back().first + spline_taps};
}

void SplineAxis::fill_buckets() {
  buckets_.resize(pieces_.size());
  const double length = pieces_.back().to - pieces_[0].from;
  bucket_density_ = static_cast<double>(buckets_.size()) / std::max(length, slack);
  std::size_t piece = 0;
  for (std::size_t i = 0; i < buckets_.size(); ++i) {
    const double start = pieces_[0].from + static_cast<double>(i) / bucket_density_;
    while (piece + 1 < pieces_.size() && pieces_[piece + 1].from <= start + 1e-11) ++piece;
    buckets_[i] = piece;
  }
}

SplineTaps SplineAxis::taps(const SplinePiece& piece, double x) {
  const double t = local(piece, x);
  SplineTaps result{{}, piece.first};
  for (Index p = spline_taps - 1; p >= 0; --p) {
    for (Index i = 0; i < spline_taps; ++i) {
      result.weights[i] = result.weights[i] * t + piece.powers[p][i];
    }
  }
  return result;
}

}  // namespace apertura::detail
