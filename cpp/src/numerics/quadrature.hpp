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

}  // namespace apertura::detail
