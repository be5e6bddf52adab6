#include "metasurface/emission.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/parallel.hpp"
#include "numerics/quadrature.hpp"

namespace apertura::metasurface {
namespace {

Complex power_of_j(Index n) {
  const Complex powers[] = {1, j, -1, -j};
  return powers[(n % 4 + 4) % 4];
}

/// A run's spectrum is its Hankel transform times these factors.
struct RunFactors {
  explicit RunFactors(const Run& run)
      : te(std::sqrt(2.0) * pi * power_of_j(run.harmonic)),
        tm(run.component == 0 ? j * te : -j * te) {}
  Complex te;
  Complex tm;
};

}  // namespace

Complex overlap(const Harmonics& a, const Harmonics& b) {
  return a.tm.conjugate().cwiseProduct(b.tm).sum() + a.te.conjugate().cwiseProduct(b.te).sum();
}

Rings Rings::cones(const Slab& slab, const RealVector& theta) {
  const ComplexVector empty(theta.size());
  Rings rings{empty, empty, empty};
  const Complex scale = -j * slab.k / (2 * pi);
  for (Index i = 0; i < theta.size(); ++i) {
    rings.q[i] = slab.k * std::sin(theta[i]);
    rings.tm[i] = scale * slab.tm_impedance(rings.q[i]);
    rings.te[i] = scale * slab.te_impedance(rings.q[i]) * std::cos(theta[i]);
  }
  return rings;
}

Rings Rings::radiated(const Slab& slab) {
  // A loosely bound mode makes the pattern turn sharply at the horizon, so the panels shrink there.
  RealVector theta;
  RealVector weights;
  double from = 0;
  for (const double elevation : {0.4, 0.1, 0.025, 6e-3, 1.5e-3, 4e-4, 1e-4, 0.0}) {
    const double to = pi / 2 - elevation;
    const double phase = (slab.k * std::cos(from) + slab.k * slab.thickness) * (to - from);
    const auto count = static_cast<Index>(0.6 * phase) + (elevation > 0.01 ? 14 : 8);
    const detail::Rule rule = detail::gauss_legendre(count, from, to);
    theta.conservativeResize(theta.size() + count);
    weights.conservativeResize(theta.size());
    theta.tail(count) = rule.nodes;
    weights.tail(count) = rule.weights;
    from = to;
  }
  Rings rings = cones(slab, theta);
  for (Index i = 0; i < theta.size(); ++i) {
    const double root = std::sqrt(pi * weights[i] * std::sin(theta[i]));
    rings.tm[i] *= root;
    rings.te[i] *= root;
  }
  return rings;
}

Rings Rings::guided(const Slab& slab) {
  const std::vector<SlabMode> modes = slab.modes();
  const ComplexVector zero = ComplexVector::Zero(static_cast<Index>(modes.size()));
  Rings rings{zero, zero, zero};
  for (Index i = 0; i < zero.size(); ++i) {
    const Complex q = rings.q[i] = modes[i].wavenumber;
    (modes[i].is_tm ? rings.tm : rings.te)[i] =
        std::sqrt(modes[i].residue * q.real() / 4) * std::exp(q.imag());
  }
  return rings;
}

Harmonics Rings::of_current(const CurrentBasis& basis, const ComplexVector& current,
                            Index reach) const {
  reach = std::max(reach, basis.harmonics);
  const ComplexMatrix bessel = detail::bessel_orders(q, basis.radial.orders());
  // The two components of a harmonic belong to different orders, so they are summed afterwards.
  const ComplexMatrix zero = ComplexMatrix::Zero(q.size(), 2 * reach + 1);
  Harmonics parts[] = {{zero, zero}, {zero, zero}};
  detail::parallel_for(basis.radial.orders(), 1, [&](Index order, Index /*end*/) {
    const ComplexMatrix transforms = basis.radial.transforms(order, q, bessel.col(order).data());
    for (const Run& run : basis.runs[order]) {
      const ComplexVector sum = transforms * current.segment(run.offset, transforms.cols());
      const RunFactors factors(run);
      parts[run.component].tm.col(reach + run.harmonic) = factors.tm * tm.cwiseProduct(sum);
      parts[run.component].te.col(reach + run.harmonic) = factors.te * te.cwiseProduct(sum);
    }
  });
  return {parts[0].tm + parts[1].tm, parts[0].te + parts[1].te};
}

ComplexVector Rings::adjoint(const CurrentBasis& basis, const Harmonics& waves) const {
  const ComplexMatrix bessel = detail::bessel_orders(q, basis.radial.orders());
  ComplexVector current(basis.size);
  detail::parallel_for(basis.radial.orders(), 1, [&](Index order, Index /*end*/) {
    const ComplexMatrix transforms = basis.radial.transforms(order, q, bessel.col(order).data());
    ComplexVector sum(q.size());
    for (const Run& run : basis.runs[order]) {
      const RunFactors factors(run);
      const Index column = waves.reach() + run.harmonic;
      for (Index i = 0; i < q.size(); ++i) {
        sum[i] = std::conj(factors.tm * tm[i]) * waves.tm(i, column) +
                 std::conj(factors.te * te[i]) * waves.te(i, column);
      }
      for (Index m = 0; m < transforms.cols(); ++m) {
        current[run.offset + m] = transforms.col(m).dot(sum);
      }
    }
  });
  return current;
}

void Rings::add_feed(const Slab& slab, const Dipole& feed, Harmonics& waves) const {
  const Index reach = waves.reach();
  const ComplexMatrix bessel = detail::bessel_orders(feed.rho * q, reach + 1);
  ComplexVector strength(q.size());
  for (Index i = 0; i < q.size(); ++i)
    strength[i] = -tm[i] * slab.dipole_current(q[i], feed.height);
  for (Index l = -reach; l <= reach; ++l) {
    const Complex phase =
        power_of_j(std::abs(l)) * std::polar(1.0, -static_cast<double>(l) * feed.phi);
    waves.tm.col(reach + l) += phase * strength.cwiseProduct(bessel.col(std::abs(l)));
  }
}

Index feed_reach(const Slab& slab, const std::vector<Dipole>& feeds) {
  double phase = 0;
  for (const Dipole& feed : feeds) {
    phase = std::max(phase, feed.rho * slab.k * std::sqrt(slab.permittivity.real()));
  }
  return static_cast<Index>(phase + 6 * std::cbrt(phase)) + 4;
}

}  // namespace apertura::metasurface
