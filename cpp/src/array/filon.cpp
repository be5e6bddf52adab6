#include "array/filon.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "array/arc_rule.hpp"
#include "numerics/parallel.hpp"
#include "radiation/geometry.hpp"

namespace apertura::detail {
namespace {

constexpr int order = 16;
using Series = Eigen::Matrix<double, order, 1>;
using Transform = Eigen::Matrix<double, order, order>;

/// From values at the Gauss nodes to Legendre coefficients.
const Transform& to_legendre() {
  static const Transform matrix = [] {
    const Rule& rule = arc_rule(order, false);
    Transform rows;
    rows.row(0) = rule.weights;
    rows.row(1) = rule.weights.cwiseProduct(rule.nodes);
    for (int l = 1; l + 1 < order; ++l) {
      rows.row(l + 1) =
          ((2 * l + 1) * rows.row(l).cwiseProduct(rule.nodes.transpose()) - l * rows.row(l - 1)) /
          (l + 1);
    }
    return Transform(Series::LinSpaced(0.5, order - 0.5).asDiagonal() * rows);
  }();
  return matrix;
}

/// j_0(x) to j_15(x).
Series spherical_bessels(double x) {
  Series j = Series::Zero();
  if (x < 1e-6) {
    j.head<2>() << 1, x / 3;
    return j;
  }
  const double inverse = 1 / x;
  if (x > order) {
    j[0] = std::sin(x) * inverse;
    j[1] = (j[0] - std::cos(x)) * inverse;
    for (int l = 1; l + 1 < order; ++l) j[l + 1] = (2 * l + 1) * inverse * j[l] - j[l - 1];
    return j;
  }
  // Miller's downward recurrence, scaled by the sum of (2 l + 1) j_l^2, which is 1.
  double above = 0;
  double value = 1e-100;
  double sum = 0;
  for (int l = order + 4 + static_cast<int>(1.5 * x); l >= 0; --l) {
    if (l < order) j[l] = value;
    sum += (2 * l + 1) * value * value;
    above = std::exchange(value, (2 * l + 1) * inverse * value - above);
  }
  return j / std::sqrt(sum);
}

/// The integral over a panel of a Legendre series times exp(j distance t).
template <class Coefficients>
Complex panel_integral(const FilonPanel& panel, const Coefficients& series, double distance) {
  const Series j = spherical_bessels(distance * panel.half);
  typename Coefficients::Scalar even = 0;
  typename Coefficients::Scalar odd = 0;
  for (int l = 0; l < order; l += 4) {
    even += series[l] * j[l] - series[l + 2] * j[l + 2];
    odd += series[l + 1] * j[l + 1] - series[l + 3] * j[l + 3];
  }
  return std::polar(2 * panel.half, distance * panel.middle) * (even + Complex(0, 1) * odd);
}

using PanelVisitor = std::function<void(const FilonPanel&, const ComplexMatrix& series)>;

/// Splits panels until the series of all the pairs, which must share their breaks, have converged
/// for elements `distance` radians apart or more.
void fit_panels(const RingIntegrals& rings, const std::vector<TurnedPair>& pairs, double distance,
                const PanelVisitor& visit) {
  struct Span {
    double from;
    double to;
    bool is_rough_from;
    bool is_rough_to;
  };
  // The last terms overstate the error, since they integrate to almost nothing.
  const double allowed = std::max(5e-8, rings.error()) * rings.scale();
  const std::vector<double> breaks = rings.breaks(pairs[0]);
  std::vector<Span> spans;
  for (std::size_t i = 0; i + 1 < breaks.size(); ++i) {
    spans.push_back({breaks[i], breaks[i + 1], rings.has_edges(), rings.has_edges()});
  }
  ComplexMatrix series(order, static_cast<Index>(pairs.size()));
  while (!spans.empty()) {
    checkpoint();
    const Span span = spans.back();
    spans.pop_back();
    const FilonPanel panel{(span.from + span.to) / 2, (span.to - span.from) / 2};
    const RealVector heights = panel.middle + panel.half * arc_rule(order, false).nodes.array();
    for (Index i = 0; i < series.cols(); ++i) {
      series.col(i) = to_legendre().lazyProduct(rings.integrals(pairs[i], heights));
    }
    // An error that oscillates against the phase counts only within a few periods of the ends.
    const double reach = std::min(panel.half, order / (distance + 1));
    if (!(reach * series.bottomRows<2>().cwiseAbs().maxCoeff() > allowed)) {
      visit(panel, series);
      continue;
    }
    // Panels shrink by four towards a singular end.
    const double lean = (span.is_rough_to ? 0.5 : 0) - (span.is_rough_from ? 0.5 : 0);
    const double split = panel.middle + lean * panel.half;
    spans.push_back({span.from, split, span.is_rough_from, false});
    spans.push_back({split, span.to, false, span.is_rough_to});
  }
}

/// 1, cos phi, sin phi, cos 2 phi and so on, from exp(j phi).
RealVector fourier_terms(Complex turn, Index count) {
  RealVector terms(count);
  terms[0] = 1;
  Complex power = turn;
  for (Index i = 1; i < count; i += 2, power *= turn)
    terms.segment<2>(i) << power.real(), power.imag();
  return terms;
}

}  // namespace

Complex filon_overlap(const RingIntegrals& rings, const Matrix3& a, const Matrix3& b,
                      const Vector3& offset) {
  const double distance = offset.norm();
  const TurnedPair pair(a, b, distance > 0 ? Vector3(offset / distance) : Vector3(a.col(2)));
  Complex sum = 0;
  fit_panels(rings, {pair}, distance, [&](const FilonPanel& panel, const ComplexMatrix& series) {
    sum += panel_integral(panel, series.col(0), distance);
  });
  return sum;
}

std::optional<PlanarOverlap> PlanarOverlap::fit(const RingIntegrals& rings, const Matrix3& rotation,
                                                const Vector3& normal, Index harmonics) {
  PlanarOverlap table;
  table.frame_ = frame_with_pole(normal);
  const Index count = 2 * harmonics + 1;
  std::vector<TurnedPair> pairs;
  RealMatrix analysis(count, count);
  for (Index i = 0; i < count; ++i) {
    const Complex turn =
        std::polar(1.0, 2 * pi * static_cast<double>(i) / static_cast<double>(count));
    pairs.emplace_back(rotation, rotation, table.frame_ * Vector3(turn.real(), turn.imag(), 0));
    analysis.row(i) = fourier_terms(turn, count) * (2 / static_cast<double>(count));
  }
  analysis.col(0) /= 2;
  RealVector sizes = RealVector::Zero(count);
  fit_panels(rings, pairs, 0, [&](const FilonPanel& panel, const ComplexMatrix& series) {
    table.panels_.push_back(panel);
    table.series_.conservativeResize(table.series_.rows() + order, count);
    table.series_.bottomRows<order>() = series.real().lazyProduct(analysis);
    sizes += panel.half * table.series_.bottomRows<order>().cwiseAbs().colwise().maxCoeff();
  });
  const double negligible = std::max(1e-9, rings.error()) * rings.scale();
  Index kept = count;
  while (kept > 1 && sizes.segment<2>(kept - 2).maxCoeff() < negligible) kept -= 2;
  if (kept > count - 4) return std::nullopt;
  table.series_.conservativeResize(Eigen::NoChange, kept);
  return table;
}

Complex PlanarOverlap::operator()(const Vector3& offset) const {
  const Complex flat(frame_.col(0).dot(offset), frame_.col(1).dot(offset));
  const double distance = std::sqrt(std::norm(flat));
  const RealVector terms = fourier_terms(distance > 0 ? flat / distance : 1.0, series_.cols());
  Complex sum = 0;
  Index row = 0;
  for (const FilonPanel& panel : panels_) {
    Series series = Series::Zero();
    for (Index i = 0; i < terms.size(); ++i) series += terms[i] * series_.block<order, 1>(row, i);
    sum += panel_integral(panel, series, distance);
    row += order;
  }
  return sum;
}

}  // namespace apertura::detail
