// Repeatable samples, and the subspace that dominates a set of vectors.
#pragma once

#include "apertura/core/types.hpp"

namespace apertura::detail {

/// Unit vectors spread evenly over the sphere or its upper half.
Positions spiral_directions(Index count, bool upper_half);

/// Numbers of unit magnitude, the same on every call and platform.
ComplexMatrix random_phases(Index rows, Index columns, unsigned seed = 0);

/// Appends to the orthonormal columns of `basis` whatever is new in `candidates`.
void extend_basis(ComplexMatrix& basis, const ComplexMatrix& candidates);

struct Subspace {
  /// Leading left singular vectors.
  ComplexMatrix vectors;
  /// The Frobenius norm that is left after each vector, relative to the whole.
  RealVector remainder;

  /// The fewest vectors that leave at most `fraction`, or all of them.
  ComplexMatrix leaving(double fraction) const;
};

/// At most `count` vectors, by randomised subspace iteration.
Subspace dominant_subspace(const Eigen::Ref<const ComplexMatrix>& samples, Index count);

}  // namespace apertura::detail
