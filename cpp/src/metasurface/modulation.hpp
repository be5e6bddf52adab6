// From the field v of a Modulation to ohms.
#pragma once

#include <algorithm>
#include <cmath>

#include "apertura/metasurface/sheet.hpp"

namespace apertura::metasurface {

/// The reactance, in ohms, that a depth is a share of.
inline double depth_unit(const Aperture& aperture) {
  const MeanReactance mean = aperture.mean_reactance();
  return std::min(std::abs(mean.rho_rho), std::abs(mean.phi_phi));
}

/// w over its bound.
inline Complex bounded(const Modulation& modulation, Complex v) {
  if (modulation.scalar) v = v.real();
  const double squared = std::norm(v);
  return v / std::sqrt(modulation.saturating ? 1 + squared : std::max(1.0, squared));
}

}  // namespace apertura::metasurface
