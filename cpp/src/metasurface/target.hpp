// Every kind of beam as weighted samples of a wanted far field.
#pragma once

#include "apertura/metasurface/synthesize.hpp"
#include "metasurface/emission.hpp"

namespace apertura::metasurface {

/// Matrices have a row per cone and a column per azimuth. Angles are radians.
struct Target {
  /// Refuses a beam that the aperture cannot be asked for.
  Target(const Beam& beam, const Slab& slab);

  /// With its feed, about the axis.
  Target rotated(double angle) const;

  /// Unscaled: the wanted field turned into a visible spectrum and projected on the basis.
  ComplexVector ideal_current(const Slab& slab, const CurrentBasis& basis) const;

  /// Whether both ask for the same field. `in_phase` also compares the overall phase.
  bool matches(const Target& other, const Slab& slab, bool in_phase) const;

  RealMatrix wanted_power() const { return e_theta.cwiseAbs2() + e_phi.cwiseAbs2(); }

  BeamFigures figures(const Solved& solved, Index port) const;

  Feed feed;
  RealVector theta;
  RealVector phi;
  /// Zero outside the beam. They sum to 1, and so do their products with the wanted power.
  RealMatrix weights;
  ComplexMatrix e_theta;
  ComplexMatrix e_phi;
};

}  // namespace apertura::metasurface
