// What a few rings and spokes of samples tell about a sheet before it is solved.
#pragma once

#include "apertura/metasurface/sheet.hpp"
#include "metasurface/slab.hpp"

namespace apertura::metasurface {

class Survey {
 public:
  /// Refuses a sheet that does not guide its aperture's surface wave.
  explicit Survey(const Sheet& sheet);

  /// The aperture's, but with the sheet's own mean reactance.
  const Slab& slab() const { return slab_; }
  /// All but a thousandth of the modulation lies in the harmonics up to this.
  Index harmonics() const;

  /// The rough relative error of the far field from waves that a basis has no functions for. Two
  /// bases that both lack them agree with each other, so comparing those cannot show it.
  double unresolved(BasisSize size, const std::vector<Dipole>& feeds) const;

 private:
  Slab slab_;
  /// The mean square of the relative modulation, by harmonic and by whole cycles along a radius.
  RealVector by_harmonic_;
  RealVector by_cycles_;
};

}  // namespace apertura::metasurface
