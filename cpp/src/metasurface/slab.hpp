// The grounded slab in the spectral domain.
//
// Throughout this folder lengths are in aperture radii and impedances in units of that of free
// space. q is the transverse wavenumber.
#pragma once

#include <vector>

#include "apertura/metasurface/aperture.hpp"

namespace apertura::metasurface {

inline constexpr Complex j{0, 1};

/// A feed in polar coordinates, with its height above the ground.
struct Dipole {
  double rho;
  double phi;
  double height;
};

/// Refuses an empty list, and feeds that lie outside the aperture or the slab or on one another.
std::vector<Dipole> place_feeds(const Aperture& aperture, const std::vector<Feed>& feeds);

struct SlabMode {
  Complex wavenumber;
  bool is_tm;
  /// The magnitude of the residue of Z_TM or Z_TE.
  double residue;
};

struct Slab {
  explicit Slab(const Aperture& aperture);

  /// A sheet current J makes the tangential field -Z J.
  Complex tm_impedance(Complex q) const;
  Complex te_impedance(Complex q) const;
  /// Seen from above the slab, a unit dipole at this height is the TM sheet current -g(q).
  Complex dipole_current(Complex q, double height) const;
  /// The spectrum of -E_z at one height, of a unit dipole at another in unbounded dielectric...
  Complex direct_reaction(Complex q, double first, double second) const;
  /// ...and what the ground and the top of the slab add to that.
  Complex reflected_reaction(Complex q, double first, double second) const;

  std::vector<SlabMode> modes() const;
  /// The slowest TM wave under a uniform sheet, without loss.
  double surface_wavenumber(double reactance) const;
  /// No wave on the bare slab or under the unmodulated sheet has a larger wavenumber.
  double guided_limit() const;

  double k;
  double thickness;
  Complex permittivity;
  /// The mean X_rho_rho.
  double reactance;
};

}  // namespace apertura::metasurface
