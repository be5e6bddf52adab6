// Evaluation of tensor-product splines whose nodes hold two complex numbers.
#pragma once

#include "numerics/simd.hpp"

namespace apertura::detail {

inline constexpr Count spline_taps = 6;

/// One polynomial piece of a spline along an axis.
struct SplinePiece {
  /// The weight of node first + i is the sum over p of powers[p][i] t^p, where t runs from 0 to 1.
  double powers[spline_taps][8];
  double from;
  double to;
  double inverse_width;
  Count first;
  /// The sample at `from`.
  Count sample;
};

/// A place on a surface, and a factor for the value there.
struct SplinePoint {
  const SplinePiece* row;
  const SplinePiece* column;
  double row_t;
  double column_t;
  double factor;
};

/// The weights of nodes first to first + 5.
struct SplineTaps {
  double weights[spline_taps];
  Count first;
};

/// `nodes` has four doubles per node and `stride` doubles per row. The outputs are complex.
APERTURA_KERNEL(void spline_points(const double* nodes, Count stride, const SplinePoint* points,
                                   Count count, double* first, double* second))

/// Many columns in one row. `line` is scratch space of `stride` doubles.
APERTURA_KERNEL(void spline_row(const double* nodes, Count stride, const SplineTaps& row,
                                const SplineTaps* columns, Count count, double* line, double* first,
                                double* second))

/// atan2(y, x) in degrees.
APERTURA_KERNEL(void atan2_degrees(const double* y, const double* x, Count count, double* degrees))

}  // namespace apertura::detail
