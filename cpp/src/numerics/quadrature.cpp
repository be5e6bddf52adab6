#include "numerics/quadrature.hpp"

#include <cmath>
#include <utility>

namespace apertura::detail {
namespace {

/// P_n(x) and its derivative.
std::pair<double, double> legendre(Index n, double x) {
  double value = 1;
  double previous = 0;
  for (Index i = 0; i < n; ++i) {
    const auto k = static_cast<double>(i);
    previous = std::exchange(value, ((2 * k + 1) * x * value - k * previous) / (k + 1));
  }
  return {value, static_cast<double>(n) * (x * value - previous) / (x * x - 1)};
}

}  // namespace

Rule gauss_legendre(Index count, double from, double to) {
  Rule rule{RealVector(count), RealVector(count)};
  const double middle = (from + to) / 2;
  const double half = (to - from) / 2;
  for (Index i = 0; i < (count + 1) / 2; ++i) {
    double x = std::cos(pi * (static_cast<double>(i) + 0.75) / (static_cast<double>(count) + 0.5));
    for (int step = 0; step < 10; ++step) {
      const auto [value, slope] = legendre(count, x);
      x -= value / slope;
      if (std::abs(value / slope) < 1e-15) break;
    }
    const double slope = legendre(count, x).second;
    rule.nodes[i] = middle - half * x;
    rule.nodes[count - 1 - i] = middle + half * x;
    rule.weights[i] = rule.weights[count - 1 - i] = 2 * half / ((1 - x * x) * slope * slope);
  }
  return rule;
}

Rule crowded_at_ends(const Rule& rule) {
  const auto x = rule.nodes.array();
  return {x * (3 - x.square()) / 2, 1.5 * (1 - x.square()) * rule.weights.array()};
}

}  // namespace apertura::detail
