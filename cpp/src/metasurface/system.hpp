// The method of moments on one basis: (G + j X + P) c = e, with X a uniform reference reactance
// and P the rest of the sheet.
#pragma once

#include "apertura/metasurface/sheet.hpp"
#include "metasurface/grid.hpp"
#include "metasurface/reaction.hpp"

namespace apertura::metasurface {

/// P on the polar grid. On the circular components A and B of a current it gives
/// j (isotropic A + anisotropic B) and j (conj(anisotropic) A + isotropic B). The isotropic part
/// is real.
struct Load {
  Banded isotropic;
  Banded anisotropic;
};

struct Iteration {
  double tol;
  int max_iterations;
};

class System {
 public:
  /// `reference` is X. The closer it is to the sheet's mean, the faster solve() converges.
  System(const Slab& slab, std::vector<Dipole> feeds, BasisSize size, double reference,
         Index symmetry);
  System(const System&) = delete;
  System& operator=(const System&) = delete;

  /// The memory that a system and its solves take.
  static double bytes(BasisSize size, Index feeds);

  Load sample(const Sheet& sheet) const;

  /// (G + j X + P) times a current.
  ComplexVector apply(const Load& load, const ComplexVector& current) const;
  /// (G + j X)^-1 times a field.
  ComplexVector precondition(const ComplexVector& field) const;
  /// One step of GMRES: (1 + P (G + j X)^-1) times a field. `harmonics` is working memory.
  ComplexVector apply_preconditioned(const Load& load, const ComplexVector& field,
                                     Banded& harmonics) const;

  /// Improves `current`, which may start empty, until it solves the system for `field`.
  /// Returns the iterations taken, or throws ConvergenceError.
  int solve(const Load& load, const ComplexVector& field, const Iteration& limits,
            ComplexVector& current) const;

  /// The feeds' impedance matrix, given their currents as columns.
  ComplexMatrix impedances(const ComplexMatrix& currents) const;

  /// The numbers that one step of GMRES reads from the inverse blocks.
  double inverse_entries() const { return static_cast<double>(inverses_.size()); }

  const Slab slab;
  const std::vector<Dipole> feeds;
  const double reference;
  const CurrentBasis basis;
  const PolarGrid grid;
  const GridTransform transform;
  const SlabMatrix slab_matrix;
  /// The feeds' impedances without the sheet's share.
  const ComplexMatrix bare;

 private:
  ComplexVector apply_sheet(const Load& load, const ComplexVector& current,
                            Banded& harmonics) const;

  /// The inverse blocks of G + j X, packed for the kernel.
  RealVector inverses_;
  std::vector<Index> inverse_offsets_{0};
};

}  // namespace apertura::metasurface
