// Fields on a disc that can be evaluated quickly at any point.
#pragma once

#include "metasurface/basis.hpp"

namespace apertura::metasurface {

/// exp(j l phi) for l = -harmonics to harmonics, a row per l and a column per angle in radians.
ComplexMatrix harmonic_phases(Index harmonics, const RealVector& phi);

/// The sum over l of a_l(r) exp(j l phi) for 0 <= r <= 1. Each a_l is interpolated to 1e-12 from
/// Chebyshev panels, given that it holds no wavenumber above a bandwidth.
class PolarSeries {
 public:
  static RealVector nodes(double bandwidth);

  /// a_l at the nodes: a row per harmonic, from -l to l, and a column per node.
  explicit PolarSeries(ComplexMatrix samples) : samples_(std::move(samples)) {}
  /// One component of an expansion.
  PolarSeries(const Expansion& expansion, const ComplexVector& coefficients, Index component);

  /// At the pairs (r[i], phi[i]), phi in radians. Equal radii in a row share their work.
  ComplexVector at_points(const RealVector& r, const RealVector& phi) const;
  /// At every pair: a row per angle and a column per radius.
  ComplexMatrix on_grid(const RealVector& r, const RealVector& phi) const;

 private:
  void interpolate(double r, Complex* harmonics) const;

  ComplexMatrix samples_;
};

/// Radii in metres as shares of the aperture's. Refuses points outside it or not finite.
RealVector unit_radii(const Aperture& aperture, const RealVector& rho, const RealVector& phi);

}  // namespace apertura::metasurface
