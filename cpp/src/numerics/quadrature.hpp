// One-dimensional quadrature rules.
#pragma once

#include "apertura/core/types.hpp"

namespace apertura::detail {

struct Rule {
  RealVector nodes;
  RealVector weights;
};

/// Gauss-Legendre on [from, to], nodes ascending. Takes count^2 operations.
Rule gauss_legendre(Index count, double from = -1, double to = 1);

/// A rule on [-1, 1] under x -> (3x - x^3) / 2, for integrands with fractional powers at the ends.
Rule crowded_at_ends(const Rule& rule);

}  // namespace apertura::detail
