// The free-space kernel g = exp(-jkR) / R between many points. At R = 0 it is taken as -jk.
// Complex numbers are (real, imaginary) pairs; points come as runs of all x, all y and all z.
#pragma once

#include "numerics/simd.hpp"

namespace apertura::detail {

/// g from one source to `count` points.
APERTURA_KERNEL(void green_column(const double* points, Count count, const double* source, double k,
                                  double* values))

/// Two copies of a set of points, with moments on one and potentials on the other.
struct PointCopies {
  const double* points;
  Count count;
  /// A column-major matrix and a vector, which take the points to the copy with the moments.
  const double* rotation;
  const double* shift;
};

/// Adds j `scale` times the sums of g times the moments. A column of either array has four runs of
/// `count` values: a vector, which is rotated, and a scalar, which is negated.
APERTURA_KERNEL(void add_potentials(const PointCopies& copies, double k, double scale,
                                    const double* moments, Count columns, double* potentials))

/// A test triangle, as add_reactions() needs it.
struct TestTriangle {
  /// The nodes of the three-point rule, and a sixth of their offsets from the centroid.
  double nodes[3][3];
  double offsets[3][3];
  /// Of each side: its unknown, and its sign, which is zero if it has none.
  Count unknowns[3];
  double signs[3];
};

/// For one SIMD vector of source triangles and at least one test triangle, adds the means of
///   j [(r - v_i).(r' - v'_j) / 4 - 1 / k^2] g
/// by three-point rules. Vector 3 q + c of `sources` is coordinate c of node q. Vectors 6 m + 2 j
/// and the next of `sums` are the real and imaginary parts for unknown m and side j.
APERTURA_KERNEL(void add_reactions(const TestTriangle* tests, Count count, const double* sources,
                                   double k, double* sums))

/// What one side of a source triangle adds to a block.
struct SourceSide {
  /// Null if the side has no unknown.
  double* column;
  double factor;
  /// The column holds nothing yet, not even zeros.
  bool is_first;
};

/// Moves the sums of add_reactions() into the block, and leaves zeros. Side j of triangle t is
/// `sides[j * lanes + t]`. The sums are padded to whole vectors of a column.
APERTURA_KERNEL(void move_reactions(double* sums, Count rows, const SourceSide* sides))

}  // namespace apertura::detail
