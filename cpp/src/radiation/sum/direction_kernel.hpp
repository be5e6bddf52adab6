// The steps around a table look-up that are done for every direction.
#pragma once

#include "numerics/trig_kernel.hpp"

namespace apertura::detail {

/// r_hat . vector + offset, written in whole groups of 8.
APERTURA_KERNEL(void project_directions(const DirectionTrig& trig, const double* vector,
                                        double offset, double* result))

/// to = from * scale * exp(j pi half_turns), added to `to` if `add`. `scale` may be null.
APERTURA_KERNEL(void modulate(const double* from, const double* half_turns, const double* scale,
                              Count count, bool add, double* to))

}  // namespace apertura::detail
