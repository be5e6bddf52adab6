// Reading and writing a periodic table of complex samples between its nodes.
#pragma once

#include "numerics/simd.hpp"

namespace apertura::detail {

inline constexpr Count widest_window = 16;
inline constexpr Count most_tap_terms = 10;

/// A symmetric window as polynomials of the place s in [-1, 1] within a cell:
/// taps i and width - 1 - i are even[i](s^2) +- s odd[i](s^2), constant term first.
struct Taps {
  Count width;
  Count terms;
  double even[widest_window / 2][most_tap_terms];
  double odd[widest_window / 2][most_tap_terms];
};

/// Sample (x, y) is pair y * stride + x. Lines start on 64 bytes, and run width + 2 past the
/// period. A table whose size_y is 1 is read along x alone.
struct TableShape {
  Count size_x;
  Count size_y;
  Count stride;
};

/// Per point: the first sample under the window, and the place within the cell.
struct Stencils {
  const Count* offset;
  const double* s_x;
  const double* s_y;
  Count count;
};

/// Replaces coordinates by places within the cell. Both arrays must hold whole groups of 8.
APERTURA_KERNEL(void locate(Count width, const TableShape& shape, Count count, double* x, double* y,
                            Count* offset))

APERTURA_KERNEL(void gather(const Taps& taps, const TableShape& shape, const double* table,
                            const Stencils& stencils, double* values))

/// The transpose of gather: adds to the table.
APERTURA_KERNEL(void scatter(const Taps& taps, const TableShape& shape, double* table,
                             const Stencils& stencils, const double* values))

/// line = the sum over j < count of factors[j] times the j-th line from `first` on.
APERTURA_KERNEL(void blend_lines(const double* first, Count stride, const double* factors,
                                 Count count, double* line))

/// Replaces x by scale r exp(-r + beta) / (1 - exp(-2 r)), where r^2 = beta^2 - (stretch x)^2.
APERTURA_KERNEL(void inverse_sinhc(double beta, double stretch, double scale, Count count,
                                   double* x))

}  // namespace apertura::detail
