// The spectral integrals: how the slab couples basis functions and feeds to one another.
#pragma once

#include "metasurface/basis.hpp"
#include "metasurface/slab.hpp"

namespace apertura::metasurface {

/// The slab's impedance matrix G, which is block-diagonal in the harmonic, and the feeds' fields.
///
/// The product of two Hankel transforms splits into partial fractions, so entry (m, m') of a block
/// is (z' I_m - z I'_m') / (z'^2 - z^2). A block takes one integral per row, not one per entry.
class SlabMatrix {
 public:
  /// The basis must outlive the object.
  SlabMatrix(const Slab& slab, const CurrentBasis& basis, const std::vector<Dipole>& feeds);

  /// The symmetric block of the harmonics l and -l.
  ComplexMatrix block(Index harmonic) const;
  ComplexVector apply(const ComplexVector& current) const;
  /// The tangential field of each feed, as columns.
  const ComplexMatrix& excitations() const { return excitations_; }

 private:
  const CurrentBasis& basis_;
  /// For each order, a row per radial function and a column per kind of integral.
  std::vector<ComplexMatrix> integrals_;
  ComplexMatrix excitations_;
};

/// The feeds' impedance matrix, before the sheet's share is subtracted.
///
/// An elementary dipole has an infinite reactance, and in a lossy slab its near field dissipates
/// infinite power. Both belong to the real feed's own design and are left out: resistances count
/// the waves that radiate or are guided, and a feed's own reactance is meaningless.
ComplexMatrix bare_impedances(const Slab& slab, const std::vector<Dipole>& feeds, double cutoff);

}  // namespace apertura::metasurface
