// Evaluation of tensor-product splines whose nodes hold two complex numbers.
#pragma once

#include "numerics/trig_kernel.hpp"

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

/// A place on a surface.
struct SplinePoint {
  const SplinePiece* row;
  const SplinePiece* column;
  double row_t;
  double column_t;
  /// The two values are multiplied by [[cosine, sine], [-sine, cosine]].
  double cosine;
  double sine;
  /// Where they go in the outputs.
  Count target;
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

/// Directions in degrees as a turned frame sees them. Its phi_hat is sine theta_hat + cosine
/// phi_hat of the global frame.
struct TurnedAngles {
  double *theta, *phi, *sine, *cosine;
};

/// `frame` is a column-major rotation, whose columns are the turned axes.
APERTURA_KERNEL(void turn_angles(const DirectionTrig& given, const double* frame,
                                 const TurnedAngles& turned))

}  // namespace apertura::detail
