#include "metasurface/survey.hpp"

#include <algorithm>
#include <cmath>

#include "metasurface/basis.hpp"
#include "numerics/check.hpp"
#include "numerics/fft.hpp"

namespace apertura::metasurface {
namespace {

/// The mean square of the modulation by cycles along a line, from lines as long as the window.
RealVector line_spectrum(const Reactance& x, const RealVector& window) {
  const Index length = window.size();
  const Index lines = x.rho_rho.size() / length;
  RealVector energy = RealVector::Zero(length / 2 + 1);
  for (const RealVector* component : {&x.rho_rho, &x.rho_phi, &x.phi_phi}) {
    ComplexVector values =
        (component->array() - component->mean()) * window.replicate(lines, 1).array();
    detail::fft(values.data(), {length, 1, lines, length}, detail::Sign::minus);
    for (Index i = 0; i < values.size(); ++i) {
      energy[std::min(i % length, length - i % length)] += std::norm(values[i]);
    }
  }
  return energy / (2 * static_cast<double>(x.rho_rho.size()) * window.squaredNorm());
}

Reactance on_rings(const Sheet& sheet, Index angles) {
  constexpr Index rings = 37;
  const RealVector areas = RealVector::LinSpaced(rings, 0.5, rings - 0.5) / rings;
  const RealMatrix rho = areas.cwiseSqrt().transpose().replicate(angles, 1);
  const RealVector phi = RealVector::LinSpaced(angles + 1, 0, 360).head(angles);
  return sheet.reactance(sheet.aperture().radius() * rho.reshaped(), phi.replicate(rings, 1));
}

Reactance on_spokes(const Sheet& sheet, const RealVector& radii) {
  // Steps of the golden angle suit no symmetry.
  constexpr Index spokes = 13;
  RealMatrix phi(radii.size(), spokes);
  for (Index i = 0; i < spokes; ++i) {
    phi.col(i).setConstant(std::fmod(137.50776 * static_cast<double>(i), 360));
  }
  return sheet.reactance(sheet.aperture().radius() * radii.replicate(spokes, 1), phi.reshaped());
}

/// The sum of the entries after `last`.
double sum_beyond(const RealVector& energy, double last) {
  return energy.tail(std::max<Index>(0, energy.size() - 1 - static_cast<Index>(last))).sum();
}

}  // namespace

Survey::Survey(const Sheet& sheet) : slab_(sheet.aperture()) {
  const Index angles = detail::fast_length(static_cast<Index>(8 * slab_.k) + 32);
  const Reactance rings = on_rings(sheet, angles);
  const double mean = rings.rho_rho.mean();
  if (!(mean * slab_.reactance > 0)) {
    detail::fail("the sheet's X_rho_rho averages ", mean, " ohms, so it does not guide the ",
                 "surface wave of an aperture whose mean_reactance is ",
                 sheet.aperture().mean_reactance().rho_rho, "; reactance must return the whole ",
                 "reactance in ohms, not its modulation");
  }
  slab_.reactance = mean / free_space_impedance;
  by_harmonic_ = line_spectrum(rings, RealVector::Ones(angles)) / (mean * mean);

  const Index count = detail::fast_length(static_cast<Index>(10 * slab_.k) + 64);
  const auto steps = static_cast<double>(count);
  const RealVector radii = RealVector::LinSpaced(count, 0.5, steps - 0.5) / steps;
  const RealVector window = (pi * radii).array().sin().square();
  by_cycles_ = line_spectrum(on_spokes(sheet, radii), window) / (mean * mean);
}

Index Survey::harmonics() const {
  // The floor keeps rounding noise from counting as a modulation.
  double spare = 1e-3 * by_harmonic_.sum() + 1e-20;
  Index last = by_harmonic_.size() - 1;
  while (last > 0 && (spare -= by_harmonic_[last]) > 0) --last;
  return last;
}

double Survey::unresolved(BasisSize size, const std::vector<Dipole>& feeds) const {
  const double beta = slab_.surface_wavenumber(slab_.reactance);
  if (cutoff(size) < beta) return 1;
  const auto reach = static_cast<double>(size.harmonics);
  const double whole = by_harmonic_.sum();

  // Harmonic l of a feed's surface wave has the amplitude J_l(beta rho), and the squares sum to 1.
  double lost = 0;
  for (const Dipole& feed : feeds) {
    const RealMatrix shares =
        detail::bessel_orders(ComplexVector::Constant(1, beta * feed.rho), size.harmonics + 1)
            .cwiseAbs2();
    lost = std::max(lost, 1 + shares(0) - 2 * shares.sum());
  }
  // Harmonics of the modulation up to k radiate. A weak one is lost in the feed's own field.
  const double radiating =
      sum_beyond(by_harmonic_, reach) - sum_beyond(by_harmonic_, std::max(reach, slab_.k));
  lost += radiating / std::max(whole, 1 / slab_.k);

  // The rest acts at second order, on the phase that the surface wave gathers over the radius. So
  // does a single strong harmonic, through a surface wave of twice its order.
  double detuning = sum_beyond(by_cycles_, (cutoff(size) - beta) / (2 * pi)) +
                    sum_beyond(by_harmonic_, std::max(reach, slab_.k));
  for (Index m = size.harmonics / 2 + 1; m < by_harmonic_.size(); ++m) {
    if (by_harmonic_[m] > 0.2 * whole) detuning += by_harmonic_[m];
  }
  // The scale is fitted to converged solves of fine rings and of vortex holograms.
  return std::min(1.0, std::sqrt(std::max(lost, 0.0)) + detuning * std::max(1.0, slab_.k / 30));
}

}  // namespace apertura::metasurface
