// Impedance blocks of the electric-field integral equation.
#pragma once

#include "coupling/surface.hpp"

namespace apertura::detail {

/// j k eta / (4 pi): the factor of every reaction, and minus that of a far field.
inline Complex reaction_factor(double k) { return {0, k * free_space_impedance / (4 * pi)}; }

/// Triangles whose centroids are closer than this many times their size are integrated exactly.
inline constexpr double singular_reach = 2.47;

/// Adds `sign` times the impedance between a surface and a copy of it, given as seen from it.
/// A block is symmetric if the copy is the surface itself or its image. An empty `block` counts as
/// zero, which saves a pass over its memory.
void add_impedance(const Surface& surface, const Pose& source, double k, double sign,
                   bool is_symmetric, ComplexMatrix& block);

}  // namespace apertura::detail
