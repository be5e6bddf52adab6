// The least-squares problem at the heart of the direct inversion.
#pragma once

#include "metasurface/system.hpp"

namespace apertura::metasurface {

/// The coefficients of the w that brings P(w) times each current closest to its field, after at
/// most so many steps of conjugate gradients. A scalar w is the isotropic part of P, and any other
/// the anisotropic part.
ComplexVector fit_modulation(const System& system, const GridTransform& modulation, bool scalar,
                             const std::vector<ComplexVector>& currents,
                             const std::vector<ComplexVector>& fields, int steps);

}  // namespace apertura::metasurface
