// Stored Gauss rules for arcs of the sphere.
#pragma once

#include "numerics/quadrature.hpp"

namespace apertura::detail {

inline constexpr Index largest_arc_rule = 1024;

/// Gauss-Legendre on [-1, 1] with at least `count` <= largest_arc_rule nodes, a multiple of 8.
/// A graded rule crowds its nodes at the ends, where a field may go as a fractional power.
const Rule& arc_rule(Index count, bool graded);

}  // namespace apertura::detail
