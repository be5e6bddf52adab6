// The limit that double precision sets on the phases k r_hat . p.
#pragma once

#include "radiation/sum/sources.hpp"

namespace apertura::detail {

/// The error that rounding of the phases can cause, relative to the sum of |w|.
/// Warns if it exceeds `tol`, and refuses points so far out that no digit is right.
double phase_rounding(const Cloud& cloud, double frequency, double tol);

}  // namespace apertura::detail
