// The same equations assembled and factorised, as a check on the iterative solve.
#pragma once

#include "metasurface/system.hpp"

namespace apertura::metasurface {

/// Refuses a basis whose matrix cannot fit in memory.
void require_dense_room(BasisSize size);

/// The currents of all feeds, as columns.
ComplexMatrix solve_dense(const System& system, const Load& load);

}  // namespace apertura::metasurface
