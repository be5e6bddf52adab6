// The sum term by term, exact to rounding.
#pragma once

#include "radiation/sum/sources.hpp"

namespace apertura::detail {

void direct_sum(const Sources& sources, const Weights& weights, const Directions& directions,
                Values values);

void direct_adjoint(const Sources& sources, const Weights& values, const Directions& directions,
                    Values weights);

}  // namespace apertura::detail
