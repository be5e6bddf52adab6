// The limit that double precision sets on the phases k r_hat . p.
#pragma once

#include "radiation/sum/sources.hpp"

namespace apertura::detail {

/// The error that rounding of the phases can cause, relative to the sum of |w|.
/// Warns if it exceeds `tol`, and refuses points so far out that no digit is right.
double phase_rounding(const Cloud& cloud, double frequency, double tol);

/// While one lives, this thread's tolerances are the engine's own and hold a wide margin, so
/// rounding is reported only if it could spoil a figure that is promised to 1e-6.
class ToleranceWithMargin {
 public:
  ToleranceWithMargin();
  ~ToleranceWithMargin();
  ToleranceWithMargin(const ToleranceWithMargin&) = delete;
  ToleranceWithMargin& operator=(const ToleranceWithMargin&) = delete;
};

}  // namespace apertura::detail
