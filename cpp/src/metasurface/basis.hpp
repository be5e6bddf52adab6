// Fourier-Bessel functions on the unit disc, and the layout of coefficients in them.
#pragma once

#include <vector>

#include "apertura/metasurface/aperture.hpp"
#include "numerics/bessel.hpp"

namespace apertura::metasurface {

/// (-1)^n for a negative order n, and otherwise 1: J_n = sign J_|n|.
inline double order_sign(Index n) { return n < 0 && n % 2 != 0 ? -1 : 1; }

/// No function of a basis of this size has a larger radial wavenumber.
inline double cutoff(BasisSize size) { return pi * (static_cast<double>(size.radial) + 0.25); }

/// About how many functions of this order the basis has, without finding their zeros.
double radial_count(BasisSize size, Index order);

/// Refuses a size that is not positive or is absurdly large.
void require_basis(const char* name, BasisSize size);
void require_symmetry(Index symmetry);

/// f_nm(rho) = J_n(z_nm rho) / (sqrt(pi) J_(n+1)(z_nm)), for the zeros z_nm below a cutoff.
class RadialFunctions {
 public:
  /// Orders too high to have a zero below the cutoff are left out.
  RadialFunctions(Index orders, double cutoff);

  Index orders() const { return static_cast<Index>(zeros_.size()); }
  double cutoff() const { return cutoff_; }
  const RealVector& zeros(Index order) const { return zeros_[order]; }
  Index count(Index order) const { return zeros_[order].size(); }

  /// The table that values() needs.
  detail::BesselTable table() const { return {orders(), cutoff_}; }
  /// f_nm, a row per radius.
  RealMatrix values(Index order, const RealVector& rho, const detail::BesselTable& table) const;
  /// The Hankel transforms z_nm J_n(q) / (sqrt(pi) (z_nm^2 - q^2)), a row per q, given J_n(q).
  ComplexMatrix transforms(Index order, const ComplexVector& q, const Complex* bessel) const;

 private:
  double cutoff_;
  std::vector<RealVector> zeros_;
  /// J_(n+1)(z_nm)
  std::vector<RealVector> slopes_;
};

/// The coefficients of one component and harmonic: they multiply sign f_nm exp(j harmonic phi).
struct Run {
  Index offset;
  Index component;
  Index harmonic;
  double sign;
};

/// A field of one or two components in Fourier-Bessel functions, orthonormal on the disc.
struct Expansion {
  RadialFunctions radial;
  Index components = 1;
  Index harmonics = 0;
  /// The harmonics are its multiples.
  Index symmetry = 1;
  /// The number of coefficients.
  Index size = 0;
  /// For each radial order, the one to four runs that use it.
  std::vector<std::vector<Run>> runs = {};
};

/// A scalar field with the harmonics that are multiples of `symmetry`.
Expansion scalar_expansion(BasisSize size, Index symmetry);

/// A sheet current in circular components: component 0 is along (rho_hat - j phi_hat) / sqrt 2
/// and has the order l + 1 in harmonic l; component 1 is its conjugate, with the order l - 1.
///
/// Each harmonic is contiguous, with the order |l| + 1 first. The slab then acts alike on the
/// harmonics l and -l.
class CurrentBasis : public Expansion {
 public:
  explicit CurrentBasis(BasisSize wanted);

  BasisSize shape() const { return {radial.count(0), harmonics}; }
  Index offset(Index harmonic) const { return offsets_[harmonic + harmonics]; }
  Index length(Index harmonic) const { return offset(harmonic + 1) - offset(harmonic); }
  Index offset(Index harmonic, Index component) const;

  /// The coefficients of the complex conjugate of a current.
  ComplexVector conjugate(const ComplexVector& current) const;
  /// A current turned about the axis by an angle in radians.
  ComplexVector rotate(ComplexVector current, double angle) const;
  /// A current given in another basis, cut or padded to this one.
  ComplexVector convert(const CurrentBasis& other, const ComplexVector& current) const;

 private:
  std::vector<Index> offsets_;
};

}  // namespace apertura::metasurface
