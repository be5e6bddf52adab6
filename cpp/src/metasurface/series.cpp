#include "metasurface/series.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/blas.hpp"
#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::metasurface {
namespace {

constexpr Index panel_nodes = 20;
constexpr double radians_per_panel = 8;

/// Chebyshev points on (0, 1) and their barycentric weights.
struct Panel {
  Panel() {
    for (Index i = 0; i < panel_nodes; ++i) {
      const double angle = pi * (static_cast<double>(i) + 0.5) / panel_nodes;
      nodes[i] = (1 - std::cos(angle)) / 2;
      weights[i] = order_sign(-i) * std::sin(angle);
    }
  }
  std::array<double, panel_nodes> nodes{};
  std::array<double, panel_nodes> weights{};
};

const Panel panel;

/// The sum of a[l] exp(j l phi) over l = -top to top, by Horner's rule outwards from both ends.
Complex sum_harmonics(const Complex* a, Index top, double phi) {
  const double c = std::cos(phi);
  const double s = std::sin(phi);
  Complex up = 0;
  Complex down = 0;
  for (Index l = top; l > 0; --l) {
    up += a[l];
    down += a[-l];
    up = {up.real() * c - up.imag() * s, up.imag() * c + up.real() * s};
    down = {down.real() * c + down.imag() * s, down.imag() * c - down.real() * s};
  }
  return a[0] + up + down;
}

}  // namespace

ComplexMatrix harmonic_phases(Index harmonics, const RealVector& phi) {
  ComplexMatrix phases(2 * harmonics + 1, phi.size());
  for (Index i = 0; i < phi.size(); ++i) {
    const Complex step = std::polar(1.0, phi[i]);
    Complex phase = 1;
    for (Index l = 0; l <= harmonics; ++l, phase *= step) {
      phases(harmonics + l, i) = phase;
      phases(harmonics - l, i) = std::conj(phase);
    }
  }
  return phases;
}

RealVector PolarSeries::nodes(double bandwidth) {
  const auto panels = static_cast<Index>(bandwidth / radians_per_panel) + 1;
  RealVector r(panels * panel_nodes);
  for (Index p = 0; p < panels; ++p) {
    for (Index i = 0; i < panel_nodes; ++i) {
      r[p * panel_nodes + i] =
          (static_cast<double>(p) + panel.nodes[i]) / static_cast<double>(panels);
    }
  }
  return r;
}

PolarSeries::PolarSeries(const Expansion& expansion, const ComplexVector& coefficients,
                         Index component) {
  const RealVector r = nodes(expansion.radial.cutoff());
  const detail::BesselTable bessel = expansion.radial.table();
  samples_.setZero(2 * expansion.harmonics + 1, r.size());
  detail::parallel_for(expansion.radial.orders(), 1, [&](Index order, Index /*end*/) {
    if (expansion.runs[order].empty()) return;
    const RealMatrix values = expansion.radial.values(order, r, bessel);
    for (const Run& run : expansion.runs[order]) {
      if (run.component != component) continue;
      ComplexVector profile = ComplexVector::Zero(r.size());
      for (Index m = 0; m < values.cols(); ++m) {
        profile += (run.sign * coefficients[run.offset + m]) * values.col(m);
      }
      samples_.row(expansion.harmonics + run.harmonic) = profile;
    }
  });
}

void PolarSeries::interpolate(double r, Complex* harmonics) const {
  const Index panels = samples_.cols() / panel_nodes;
  const double position = r * static_cast<double>(panels);
  const Index first = std::min(static_cast<Index>(position), panels - 1);
  Eigen::Matrix<double, panel_nodes, 1> weights;
  for (Index i = 0; i < panel_nodes; ++i) {
    const double gap = position - static_cast<double>(first) - panel.nodes[i];
    weights[i] = panel.weights[i] / (gap == 0 ? 1e-30 : gap);
  }
  weights /= weights.sum();
  const Index rows = 2 * samples_.rows();
  const Eigen::Map<const RealMatrix> block(
      reinterpret_cast<const double*>(samples_.col(first * panel_nodes).data()), rows, panel_nodes);
  Eigen::Map<RealVector>(reinterpret_cast<double*>(harmonics), rows).noalias() = block * weights;
}

ComplexVector PolarSeries::at_points(const RealVector& r, const RealVector& phi) const {
  ComplexVector values(r.size());
  const Index top = samples_.rows() / 2;
  detail::parallel_for(r.size(), 1024, [&](Index begin, Index end) {
    ComplexVector harmonics(samples_.rows());
    for (Index i = begin; i < end; ++i) {
      if (i == begin || r[i] != r[i - 1]) interpolate(r[i], harmonics.data());
      values[i] = sum_harmonics(&harmonics[top], top, phi[i]);
    }
  });
  return values;
}

ComplexMatrix PolarSeries::on_grid(const RealVector& r, const RealVector& phi) const {
  constexpr Index piece = 512;
  ComplexMatrix values(phi.size(), r.size());
  for (Index ring = 0; ring < r.size(); ring += piece) {
    ComplexMatrix harmonics(samples_.rows(), std::min(piece, r.size() - ring));
    for (Index i = 0; i < harmonics.cols(); ++i) interpolate(r[ring + i], harmonics.col(i).data());
    for (Index angle = 0; angle < phi.size(); angle += piece) {
      detail::checkpoint();
      const Index count = std::min(piece, phi.size() - angle);
      detail::gemm(detail::Op::transpose,
                   harmonic_phases(samples_.rows() / 2, phi.segment(angle, count)),
                   detail::Op::none, harmonics, values.block(angle, ring, count, harmonics.cols()));
    }
  }
  return values;
}

RealVector unit_radii(const Aperture& aperture, const RealVector& rho, const RealVector& phi) {
  if (rho.size() != phi.size()) {
    detail::fail("rho has ", rho.size(), " values and phi has ", phi.size(),
                 "; give a pair per point");
  }
  detail::require_finite("phi", phi);
  for (const double radius : rho) {
    if (!(radius >= 0 && radius <= aperture.radius() * (1 + 1e-6))) {
      detail::fail("rho is ", radius, ", outside the aperture; give 0 to ", aperture.radius(),
                   " m");
    }
  }
  return (rho / aperture.radius()).cwiseMin(1.0);
}

}  // namespace apertura::metasurface
