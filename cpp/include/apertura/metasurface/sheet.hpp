// The reactance tensor over an aperture.
#pragma once

#include <functional>

#include "apertura/metasurface/aperture.hpp"

namespace apertura::metasurface {

/// The polar components in ohms, a value per point: E = j X J.
struct Reactance {
  RealVector rho_rho;
  RealVector rho_phi;
  RealVector phi_phi;
};

/// A synthesised modulation: a field v, as a Fourier-Bessel series, gives the complex field
/// w = (X_rho_rho - mean) + j X_rho_phi, with X_phi_phi = mean - Re w.
struct Modulation {
  BasisSize basis;
  /// Only harmonics divisible by this are present.
  Index symmetry = 1;
  /// Re v is used in place of v, and w is added to both diagonal components.
  bool scalar = false;
  /// w is proportional to v / sqrt(1 + |v|^2) if set, and otherwise to v clipped at |v| = 1.
  bool saturating = false;
  /// The bound on |w|, as a share of the smaller mean reactance.
  double max_depth = 0;
  ComplexVector coefficients;
};

/// A lossless, reciprocal impedance sheet that fills an aperture.
class Sheet {
 public:
  /// Takes rho in metres and phi in degrees, a pair per point. Called on the caller's thread.
  using Function = std::function<Reactance(const RealVector& rho, const RealVector& phi)>;

  Sheet(const Aperture& aperture, Function reactance);
  Sheet(const Aperture& aperture, const Modulation& modulation);

  const Aperture& aperture() const { return aperture_; }

  /// How many times the sheet is known to repeat around the axis.
  Index symmetry() const { return symmetry_; }

  /// Refuses points outside the aperture, and values that are not finite.
  Reactance reactance(const RealVector& rho, const RealVector& phi) const;

  /// The largest departure of a principal reactance from the mean, as a share of the smaller
  /// mean reactance, over samples a twentieth of a wavelength apart.
  double depth() const;

 private:
  Aperture aperture_;
  Function reactance_;
  Index symmetry_ = 1;
};

}  // namespace apertura::metasurface
