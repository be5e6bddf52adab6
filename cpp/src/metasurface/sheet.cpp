#include "apertura/metasurface/sheet.hpp"

#include <memory>

#include "metasurface/modulation.hpp"
#include "metasurface/series.hpp"
#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::metasurface {
namespace {

using detail::fail;

Sheet::Function modulated(const Aperture& aperture, const Modulation& modulation) {
  require_basis("the modulation's basis", modulation.basis);
  require_symmetry(modulation.symmetry);
  detail::require_finite("max_depth", modulation.max_depth);
  detail::require_finite("coefficients", modulation.coefficients);
  const Expansion expansion = scalar_expansion(modulation.basis, modulation.symmetry);
  if (modulation.coefficients.size() != expansion.size) {
    fail("the modulation has ", modulation.coefficients.size(), " coefficients; its basis takes ",
         expansion.size);
  }
  const auto series = std::make_shared<PolarSeries>(expansion, modulation.coefficients, 0);
  return [=](const RealVector& rho, const RealVector& phi) {
    const ComplexVector v = series->at_points(rho / aperture.radius(), phi * to_radians(1));
    const MeanReactance mean = aperture.mean_reactance();
    const double bound = modulation.max_depth * depth_unit(aperture);
    Reactance x{RealVector(v.size()), RealVector(v.size()), RealVector(v.size())};
    for (Index i = 0; i < v.size(); ++i) {
      const Complex w = bound * bounded(modulation, v[i]);
      x.rho_rho[i] = mean.rho_rho + w.real();
      x.rho_phi[i] = w.imag();
      x.phi_phi[i] = mean.phi_phi + (modulation.scalar ? w.real() : -w.real());
    }
    return x;
  };
}

}  // namespace

Sheet::Sheet(const Aperture& aperture, Function reactance)
    : aperture_(aperture), reactance_(std::move(reactance)) {
  if (!reactance_) fail("reactance is empty; give a function of rho and phi");
}

Sheet::Sheet(const Aperture& aperture, const Modulation& modulation)
    : aperture_(aperture),
      reactance_(modulated(aperture, modulation)),
      symmetry_(modulation.symmetry) {}

Reactance Sheet::reactance(const RealVector& rho, const RealVector& phi) const {
  unit_radii(aperture_, rho, phi);
  Reactance x = reactance_(rho, phi);
  for (const RealVector* component : {&x.rho_rho, &x.rho_phi, &x.phi_phi}) {
    if (component->size() != rho.size()) {
      fail("reactance returned ", component->size(), " values for ", rho.size(), " points");
    }
    for (Index i = 0; i < rho.size(); ++i) {
      if (!std::isfinite((*component)[i])) {
        fail("reactance must be finite over the aperture, but it is ", (*component)[i],
             " at rho = ", rho[i], " m, phi = ", phi[i], " degrees");
      }
    }
  }
  return x;
}

double Sheet::depth() const {
  const auto rings =
      static_cast<Index>(20 * aperture_.radius() / wavelength(aperture_.frequency())) + 8;
  const MeanReactance mean = aperture_.mean_reactance();
  double largest = 0;
  for (Index ring = 0; ring < rings; ++ring) {
    detail::checkpoint();
    const double position = static_cast<double>(ring) + 0.5;
    const auto angles = static_cast<Index>(2 * pi * position) + 16;
    const Reactance x = reactance(
        RealVector::Constant(angles, aperture_.radius() * position / static_cast<double>(rings)),
        RealVector::LinSpaced(angles + 1, 0, 360).head(angles));
    for (Index i = 0; i < angles; ++i) {
      const double radial = x.rho_rho[i] - mean.rho_rho;
      const double azimuthal = x.phi_phi[i] - mean.phi_phi;
      largest = std::max(largest, std::abs(radial + azimuthal) / 2 +
                                      std::hypot((radial - azimuthal) / 2, x.rho_phi[i]));
    }
  }
  return largest / depth_unit(aperture_);
}

}  // namespace apertura::metasurface
