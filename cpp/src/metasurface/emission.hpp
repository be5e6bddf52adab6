// What sheet currents and feeds send out: the far field and the slab's surface waves.
#pragma once

#include "metasurface/basis.hpp"
#include "metasurface/slab.hpp"

namespace apertura::metasurface {

/// The TM and TE parts of a wave: a row per ring and a column per harmonic, from -l to l.
struct Harmonics {
  ComplexMatrix tm;
  ComplexMatrix te;

  Index reach() const { return tm.cols() / 2; }
};

/// The sum of conj(a) b over all entries.
Complex overlap(const Harmonics& a, const Harmonics& b);

/// Circles in the plane of transverse wavenumbers, each with a factor on the TM and on the TE part
/// of the current's spectrum there.
struct Rings {
  /// The factors give the far field on cones of these half-angles, in radians.
  static Rings cones(const Slab& slab, const RealVector& theta);
  /// The overlap of the waves with themselves is the radiated power...
  static Rings radiated(const Slab& slab);
  /// ...or the power that the slab's modes carry past the rim.
  static Rings guided(const Slab& slab);

  /// The waves of a sheet current, with at least the basis's harmonics and at least `reach`.
  Harmonics of_current(const CurrentBasis& basis, const ComplexVector& current,
                       Index reach = 0) const;
  /// The adjoint of of_current().
  ComplexVector adjoint(const CurrentBasis& basis, const Harmonics& waves) const;
  /// Adds a feed's own waves.
  void add_feed(const Slab& slab, const Dipole& feed, Harmonics& waves) const;

  ComplexVector q;
  ComplexVector tm;
  ComplexVector te;
};

/// The harmonics that the feeds' own waves need.
Index feed_reach(const Slab& slab, const std::vector<Dipole>& feeds);

}  // namespace apertura::metasurface
