#include "apertura/metasurface/aperture.hpp"

#include <cmath>

#include "metasurface/slab.hpp"
#include "numerics/check.hpp"

namespace apertura::metasurface {

using detail::fail;

Aperture::Aperture(double frequency, double radius, double permittivity, double thickness,
                   MeanReactance mean_reactance, double loss_tangent, bool inductive)
    : frequency_(frequency),
      radius_(radius),
      permittivity_(permittivity),
      thickness_(thickness),
      mean_reactance_(mean_reactance),
      loss_tangent_(loss_tangent) {
  detail::require_positive("frequency", frequency);
  detail::require_positive("radius", radius);
  detail::require_positive("thickness", thickness);
  detail::require_finite("permittivity", permittivity);
  if (permittivity <= 1) {
    fail("permittivity is ", permittivity, ", and such a slab guides no surface wave; give a ",
         "relative permittivity above 1");
  }
  if (!(loss_tangent >= 0 && loss_tangent <= 0.2)) {
    fail("loss_tangent must be from 0 to 0.2, got ", loss_tangent);
  }
  const double lambda = wavelength(frequency);
  if (radius < 0.05 * lambda || radius > 1000 * lambda) {
    fail("radius ", radius, " m is ", radius / lambda, " wavelengths, outside 0.05 to 1000; give ",
         "the radius in metres and the frequency in hertz");
  }
  const double electrical = thickness * std::sqrt(permittivity) / lambda;
  if (electrical < 1e-3 || electrical > 5) {
    fail("thickness ", thickness, " m is ", electrical, " wavelengths in the dielectric, outside ",
         "0.001 to 5; give the thickness in metres and the frequency in hertz");
  }
  for (const double mean : {mean_reactance.rho_rho, mean_reactance.phi_phi}) {
    detail::require_finite("mean_reactance", mean);
    if (mean == 0) {
      fail("mean_reactance is 0, which shorts the slab and guides no surface wave; give the ",
           "negative reactance of a capacitive sheet in ohms");
    }
    if (mean > 0 && !inductive) {
      fail("mean_reactance is ", mean, " ohms, but only a capacitive (negative) sheet guides the ",
           "slab's surface wave. Give the reactance of the sheet alone, not the opaque reactance ",
           "of sheet and slab together; for a sheet that really is inductive, set inductive");
    }
  }
}

double Aperture::surface_wave_index() const {
  const Slab slab(*this);
  return slab.surface_wavenumber(slab.reactance) / slab.k;
}

RealVector Aperture::slab_mode_indices() const {
  Slab slab(*this);
  slab.permittivity = permittivity_;
  const std::vector<SlabMode> modes = slab.modes();
  RealVector indices(modes.size());
  for (Index i = 0; i < indices.size(); ++i) indices[i] = modes[i].wavenumber.real() / slab.k;
  return indices;
}

}  // namespace apertura::metasurface
