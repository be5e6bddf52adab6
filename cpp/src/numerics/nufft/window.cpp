#include "numerics/nufft/window.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace apertura::detail {
namespace {

constexpr Index nodes = 2 * most_tap_terms;
using NodeValues = Eigen::Array<double, nodes, 1>;
using NodeMatrix = Eigen::Matrix<double, nodes, nodes>;

/// Beatty, Nishimura and Pauly, "Rapid gridding reconstruction with a minimal oversampling ratio".
double shape_parameter(Index width, double oversampling) {
  const double band = static_cast<double>(width) * (1 - 0.5 / oversampling);
  return pi * std::sqrt(band * band - 0.8);
}

/// I0(2 sqrt(q)) for q up to `largest`, from the series in q^m / m!^2.
NodeValues bessel_i0(const NodeValues& q, double largest) {
  NodeValues sum = NodeValues::Ones();
  for (int m = 14 + static_cast<int>(2.2 * std::sqrt(largest)); m > 0; --m) {
    sum = 1 + sum * q * (1.0 / (m * m));
  }
  return sum;
}

struct Chebyshev {
  Chebyshev() {
    const auto angle = [](Index i) { return pi * (static_cast<double>(i) + 0.5) / nodes; };
    to_powers.setZero();
    for (Index n = 0; n < nodes; ++n) {
      points[n] = std::cos(angle(n));
      for (Index i = 0; i < nodes; ++i) {
        // n times the angle, reduced first so that no digits are lost.
        const auto half_steps = static_cast<double>(n * (2 * i + 1) % (4 * nodes));
        to_series(n, i) = (n == 0 ? 1.0 : 2.0) / nodes * std::cos(pi * half_steps / (2 * nodes));
      }
      if (n < 2) {
        to_powers(n, n) = 1;
        continue;
      }
      to_powers.col(n) = -to_powers.col(n - 2);
      to_powers.col(n).tail(nodes - 1) += 2 * to_powers.col(n - 1).head(nodes - 1);
    }
  }

  NodeValues points;
  NodeMatrix to_series;
  NodeMatrix to_powers;
};

}  // namespace

std::optional<WindowShape> WindowShape::fit(Index width, double error) {
  // The worst error stays under (10 + 1.4 width) exp(-pi width sqrt(1 - 1 / sigma)).
  const auto samples = static_cast<double>(width);
  const double root = std::log((10 + 1.4 * samples) / error) / (pi * samples);
  if (root * root > 1 - 1.0 / 16) return std::nullopt;
  const double oversampling = std::max(1.25, 1 / (1 - root * root));
  const double beta = shape_parameter(width, oversampling);
  const double edge = pi * samples / (2 * oversampling);
  const double r = std::sqrt(beta * beta - edge * edge);
  return WindowShape{width, oversampling, error, std::exp(beta - r) * r / beta};
}

std::vector<WindowShape> WindowShape::all(double error) {
  std::vector<WindowShape> shapes;
  for (Index width = 3; width <= widest_window; ++width) {
    const std::optional<WindowShape> shape = fit(width, error);
    if (!shape) continue;
    shapes.push_back(*shape);
    if (shape->oversampling == 1.25) break;
  }
  return shapes;
}

Window::Window(const WindowShape& shape) : beta_(shape_parameter(shape.width, shape.oversampling)) {
  static const Chebyshev chebyshev;
  const auto width = static_cast<double>(shape.width);
  // phi(t) = I0(beta sqrt(1 - (2 t / width)^2)) exp(-beta), and Phi = width sinh(r) / r exp(-beta).
  correction_scale_ = 2 / width;
  const double largest = beta_ * beta_ / 4;
  const double negligible = 0.02 * shape.error / (shape.amplification * std::sqrt(beta_));
  std::array<Eigen::Matrix<double, nodes, 1>, widest_window / 2> series;
  taps_.width = shape.width;
  taps_.terms = 1;
  for (Index i = 0; 2 * i < shape.width; ++i) {
    const NodeValues t = (chebyshev.points + (width - 1 - 2 * static_cast<double>(i))) / width;
    const NodeValues values = bessel_i0(largest * (1 - t) * (1 + t), largest) * std::exp(-beta_);
    series[i] = chebyshev.to_series.lazyProduct(values.matrix());
    for (Index n = 0; n < nodes; ++n) {
      if (std::abs(series[i][n]) > negligible) taps_.terms = std::max(taps_.terms, n / 2 + 1);
    }
  }
  for (Index i = 0; 2 * i < shape.width; ++i) {
    series[i].tail(nodes - 2 * taps_.terms).setZero();
    const NodeValues powers = chebyshev.to_powers.lazyProduct(series[i]);
    for (Index term = 0; term < taps_.terms; ++term) {
      taps_.even[i][term] = powers[2 * term];
      taps_.odd[i][term] = powers[2 * term + 1];
    }
  }
}

double Window::value(Index tap, double s) const {
  const bool is_mirrored = 2 * tap >= width();
  const Index i = is_mirrored ? width() - 1 - tap : tap;
  double even = 0;
  double odd = 0;
  for (Index term = taps_.terms - 1; term >= 0; --term) {
    even = even * (s * s) + taps_.even[i][term];
    odd = odd * (s * s) + taps_.odd[i][term];
  }
  return is_mirrored ? even - s * odd : even + s * odd;
}

void Window::to_corrections(double* frequencies, Index count) const {
  const auto inverse_sinhc = APERTURA_DISPATCH(inverse_sinhc);
  inverse_sinhc(beta_, pi * static_cast<double>(width()), correction_scale_, count, frequencies);
}

}  // namespace apertura::detail
