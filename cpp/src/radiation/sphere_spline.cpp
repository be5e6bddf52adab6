#include "radiation/sphere_spline.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "numerics/parallel.hpp"

namespace apertura::detail {
namespace {

/// A spline's end is felt 0.43 times less with each sample, so this many repeated samples make
/// it periodic to 1e-12.
constexpr Index padding = 32;

/// Which of the steps between samples are too wide to interpolate across.
std::vector<bool> find_gaps(const RealVector& steps, bool cyclic) {
  const Index count = steps.size();
  std::vector<bool> gaps;
  for (Index i = 0; i < count; ++i) {
    const double before = i > 0 || cyclic ? steps[(i + count - 1) % count] : 0;
    const double after = i + 1 < count || cyclic ? steps[(i + 1) % count] : 0;
    gaps.push_back(steps[i] > 45.001 || (count > 1 && steps[i] > 3.001 * std::max(before, after)));
  }
  return gaps;
}

/// Continues the known samples into the missing ones, so that the spline does not ring there.
void fill_missing(NodeTable& samples,
                  const Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic>& missing) {
  Eigen::ArrayXXi level = missing.cast<int>() * -1;  // the pass that filled a sample; -1 if none
  const auto is_before = [&](Index i, Index j, int pass) {
    return i >= 0 && j >= 0 && i < level.rows() && j < level.cols() && level(i, j) >= 0 &&
           level(i, j) < pass;
  };
  const auto node = [&](Index i, Index j) { return samples.block<1, 4>(i, 4 * j); };
  samples = samples.array().isNaN().select(0.0, samples);
  constexpr int passes = 16;
  for (int pass = 1; pass <= passes; ++pass) {
    checkpoint();
    const double slope = pass <= 3 ? 1 : 0.5;
    for (Index i = 0; i < level.rows(); ++i) {
      for (Index j = 0; j < level.cols(); ++j) {
        if (level(i, j) >= 0) continue;
        Eigen::RowVector4d sum = Eigen::RowVector4d::Zero();
        int count = 0;
        for (const auto& [di, dj] : {std::pair{1, 0}, {-1, 0}, {0, 1}, {0, -1}}) {
          if (!is_before(i + di, j + dj, pass)) continue;
          sum += node(i + di, j + dj);
          if (is_before(i + 2 * di, j + 2 * dj, pass)) {
            sum += slope * (node(i + di, j + dj) - node(i + 2 * di, j + 2 * dj));
          }
          ++count;
        }
        if (count == 0) continue;
        node(i, j) = sum / count;
        level(i, j) = pass;
      }
    }
  }
}

std::vector<double> sorted_breaks(std::vector<double> breaks) {
  std::sort(breaks.begin(), breaks.end());
  const auto is_close = [](double a, double b) { return b - a < SplineAxis::slack; };
  breaks.erase(std::unique(breaks.begin(), breaks.end(), is_close), breaks.end());
  return breaks;
}

}  // namespace

SphereSpline::SphereSpline(const RealVector& theta, const RealVector& phi, NodeTable samples,
                           bool polarized)
    : mirror_sign_(polarized ? -1 : 1),
      is_folded_(theta[0] > -slack && theta[theta.size() - 1] < 180 + slack) {
  if (samples.hasNaN()) {
    missing_.resize(theta.size(), phi.size());
    for (Index i = 0; i < theta.size(); ++i) {
      for (Index j = 0; j < phi.size(); ++j)
        missing_(i, j) = samples.block<1, 4>(i, 4 * j).hasNaN();
    }
    fill_missing(samples, missing_);
  }
  lay_out_phi(phi);
  fit(theta, phi, samples);
}

bool SphereSpline::covers(double from, double to) const {
  const auto& pieces = theta_.pieces();
  const auto is_parted = [](const SplinePiece& a, const SplinePiece& b) { return a.to != b.from; };
  return is_band() && covers_theta(from) && covers_theta(to) &&
         std::adjacent_find(pieces.begin(), pieces.end(), is_parted) == pieces.end();
}

std::pair<double, double> SphereSpline::theta_range() const {
  const double from = theta_.pieces().front().from;
  const double to = theta_.pieces().back().to;
  return is_folded_ ? std::pair{std::max(from, 0.0), std::min(to, 180.0)} : std::pair{from, to};
}

void SphereSpline::lay_out_phi(const RealVector& phi) {
  const Index count = phi.size();
  RealVector steps(count);
  steps.head(count - 1) = phi.tail(count - 1) - phi.head(count - 1);
  steps[count - 1] = phi[0] + 360 - phi[count - 1];
  const std::vector<bool> gaps = find_gaps(steps, true);
  const auto last_gap = std::find(gaps.rbegin(), gaps.rend(), true);
  is_periodic_ = last_gap == gaps.rend();
  // An open axis starts after a gap; a closed one repeats itself on both sides.
  const Index first = is_periodic_ ? -padding : -(last_gap - gaps.rbegin());
  const Index columns = is_periodic_ ? count + 2 * padding + 1 : count;
  std::vector<double> angles;
  std::vector<bool> gap_after;
  for (Index j = first; j < first + columns; ++j) {
    const Index source = (j % count + count) % count;
    const Index turns = (j - source) / count;
    angles.push_back(phi[source] + 360 * static_cast<double>(turns));
    gap_after.push_back(gaps[static_cast<std::size_t>(source)]);
    column_sources_.push_back(source);
  }
  phi_start_ = is_periodic_ ? phi[0] : angles[0];
  phi_ = SplineAxis(angles, gap_after);
}

/// The coefficients along phi of some rows of samples, followed by spare zeros.
NodeTable SphereSpline::fit_rows(const Eigen::Ref<const NodeTable>& rows) const {
  const auto columns = static_cast<Index>(column_sources_.size());
  NodeTable lines(columns, 4 * rows.rows());
  for (Index j = 0; j < columns; ++j) {
    const Index source = column_sources_[static_cast<std::size_t>(j)];
    for (Index i = 0; i < rows.rows(); ++i) {
      lines.block<1, 4>(j, 4 * i) = rows.block<1, 4>(i, 4 * source);
    }
  }
  phi_.fit(lines.data(), lines.cols(), lines.cols());
  NodeTable fitted = NodeTable::Zero(rows.rows(), 4 * (columns + spline_taps));
  for (Index j = 0; j < columns; ++j) {
    for (Index i = 0; i < rows.rows(); ++i) {
      fitted.block<1, 4>(i, 4 * j) = lines.block<1, 4>(j, 4 * i);
    }
  }
  return fitted;
}

/// A row of samples as it appears at -theta: half a turn on, with its unit vectors reversed.
NodeTable SphereSpline::mirrored(const RealVector& phi,
                                 const Eigen::Ref<const NodeTable>& row) const {
  const NodeTable fitted = fit_rows(row);
  NodeTable result = NodeTable::Zero(1, row.cols());
  for (Index j = 0; j < phi.size(); ++j) {
    const double opposite = wrapped(phi[j] + 180, phi_start_);
    const SplineTaps taps = SplineAxis::taps(*phi_.find(opposite), opposite);
    for (Index k = 0; k < spline_taps; ++k) {
      result.block<1, 4>(0, 4 * j) +=
          mirror_sign_ * taps.weights[k] * fitted.block<1, 4>(0, 4 * (taps.first + k));
    }
  }
  return result;
}

std::vector<SphereSpline::Row> SphereSpline::padded_rows(const RealVector& theta,
                                                         const RealVector& phi,
                                                         const NodeTable& samples) const {
  const Index count = theta.size();
  const double largest = samples.cwiseAbs().maxCoeff();
  const auto continues = [&](Index end, Index inner, double distance) {
    if (!is_periodic_ || !is_folded_ || count < 2) return false;
    if (distance > slack)
      return distance < std::min(22.5, 1.5 * std::abs(theta[end] - theta[inner]));
    // Samples that disagree about the field at the pole itself would make the spline ring.
    const NodeTable mismatch = mirrored(phi, samples.row(end)) - samples.row(end);
    return mismatch.cwiseAbs().maxCoeff() < 0.02 * largest;
  };
  const bool north = continues(0, 1, theta[0]);
  const bool south = continues(count - 1, count - 2, 180 - theta[count - 1]);

  std::deque<Row> rows;
  for (Index i = 0; i < count; ++i) rows.push_back({theta[i], i, false});
  const auto is_short = [&](double pole, double side) {
    return padding > std::count_if(rows.begin(), rows.end(),
                                   [&](const Row& row) { return side * (row.theta - pole) > 0; });
  };
  // Each round reflects what there is, so a coarse grid goes round the circle several times.
  for (int round = 0; round < 8; ++round) {
    if (north && is_short(0, -1)) {
      for (const Row& row : std::deque<Row>(rows)) {
        if (-row.theta < rows.front().theta - slack && is_short(0, -1)) {
          rows.push_front({-row.theta, row.source, !row.mirrored});
        }
      }
    }
    if (south && is_short(180, 1)) {
      for (const Row& row : std::deque<Row>(rows.rbegin(), rows.rend())) {
        if (360 - row.theta > rows.back().theta + slack && is_short(180, 1)) {
          rows.push_back({360 - row.theta, row.source, !row.mirrored});
        }
      }
    }
  }
  return {rows.begin(), rows.end()};
}

void SphereSpline::fit(const RealVector& theta, const RealVector& phi, const NodeTable& samples) {
  const std::vector<Row> rows = padded_rows(theta, phi, samples);
  const auto count = static_cast<Index>(rows.size());
  std::vector<double> angles;
  for (const Row& row : rows) {
    angles.push_back(row.theta);
    row_sources_.push_back(row.source);
  }
  const Eigen::Map<const RealVector> axis(angles.data(), count);
  theta_ = SplineAxis(angles, find_gaps(axis.tail(count - 1) - axis.head(count - 1), false));
  theta_start_ = is_folded_ ? -180 + 2 * slack : theta[0];

  const auto width = static_cast<Index>(4 * (column_sources_.size() + spline_taps));
  NodeTable table(count + spline_taps, width);
  table.bottomRows(spline_taps).setZero();
  parallel_for(count, 8, [&](Index begin, Index end) {
    NodeTable some(end - begin, samples.cols());
    for (Index i = begin; i < end; ++i) {
      const Row& row = rows[static_cast<std::size_t>(i)];
      some.row(i - begin) = samples.row(row.source);
      if (row.mirrored) some.row(i - begin) = mirrored(phi, samples.row(row.source));
    }
    table.middleRows(begin, end - begin) = fit_rows(some);
  });
  parallel_for(width, 256, [&](Index begin, Index end) {
    theta_.fit(table.data() + begin, width, end - begin);
  });

  const auto down = is_folded_ ? theta_.crop(0, 180) : theta_.crop(angles[0], angles.back());
  const auto across = phi_.crop(phi_start_, phi_start_ + 360);
  nodes_ = table.block(down.first, 4 * across.first, down.second, 4 * across.second);
}

std::vector<double> SphereSpline::theta_breaks() const {
  std::vector<double> breaks{0, 180};
  for (const SplinePiece& piece : theta_.pieces()) {
    for (const double end : {piece.from, piece.to}) breaks.push_back(std::abs(wrapped(end, -180)));
  }
  return sorted_breaks(std::move(breaks));
}

std::vector<double> SphereSpline::phi_breaks() const {
  std::vector<double> breaks{0, 360};
  for (const SplinePiece& piece : phi_.pieces()) {
    for (const double end : {piece.from, piece.to}) {
      breaks.push_back(wrapped(end, 0));
      if (!is_folded_) breaks.push_back(wrapped(end + 180, 0));
    }
  }
  return sorted_breaks(std::move(breaks));
}

}  // namespace apertura::detail
