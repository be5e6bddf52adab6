// The choice of basis for a solve, shared with the synthesis.
#pragma once

#include "apertura/metasurface/solve.hpp"
#include "metasurface/slab.hpp"

namespace apertura::metasurface {

void require_solve_tolerance(double tol);

/// The smallest basis worth trying, for a sheet with harmonics up to `sheet_harmonics`.
BasisSize first_basis(const Slab& slab, const std::vector<Dipole>& feeds, Index sheet_harmonics);

/// The next basis in the sequence that a solve tries.
BasisSize finer(BasisSize size);

/// As solve(), but an automatic basis starts from `first`, and so ends finer than it.
std::shared_ptr<Solved> solve_from(const Sheet& sheet, const std::vector<Feed>& feeds,
                                   const SolveOptions& options, std::optional<BasisSize> first);

}  // namespace apertura::metasurface
