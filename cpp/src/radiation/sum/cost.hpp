// Expected times of the steps of a sum, in nanoseconds on one 2 GHz core. Only their ratios
// matter. benchmarks/array_choice.py shows how well they choose.
#pragma once

#include "apertura/radiation/directions.hpp"

namespace apertura::detail::cost {

/// A table of samples; `lines` is 1 for a line.
struct Grid {
  double length;
  double lines;

  double samples() const { return length * lines; }
  double bytes() const { return 16 * (length + 24) * (lines > 1 ? lines + 16 : 1); }
};

double direct(double points, double targets, double columns);
/// Finding the shape and the lattice of the points.
double analysis(double points);
double window();

/// Clearing the table and its FFT, of which the given shares of lines and columns are needed.
double fft(const Grid& grid, double line_share, double column_share);
double copy(const Grid& grid);

/// Of `count` points on a grid of so many rows, one axis at a time.
double read_by_line(const Grid& grid, Index width, double rows, double count);

/// Per point.
double read(const Grid& grid, Index width, bool is_scattered);
double spread(const Grid& grid, Index width);
double sort();

}  // namespace apertura::detail::cost
