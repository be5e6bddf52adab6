// A periodic table of samples: from Fourier modes to any points, and the way back.
#pragma once

#include <array>

#include "numerics/fft.hpp"
#include "numerics/nufft/window.hpp"

namespace apertura::detail {

using Sizes = std::array<Index, 2>;

/// Samples as (x, y), with room past the period so that a window never wraps.
using Table = ComplexMatrix;

/// Appends zeros up to a multiple of 8, as locate() needs.
void pad_to_groups(RealVector& values);

/// The form of a table and the window that reads it. An axis y of size 1 is left out.
class TableLayout {
 public:
  TableLayout(const Sizes& sizes, const WindowShape& window);

  const TableShape& shape() const { return shape_; }
  const Window& window() const { return window_; }

  Table zeros() const;

  /// The values at `count` <= 256 points. The coordinates are overwritten, in groups of 8.
  void read(const Table& table, Index count, double* x, double* y, Complex* values) const;

  /// The values at every pair of the two axes, x changing fastest. One axis is done at a time.
  void read_grid(const Table& table, RealVector x, RealVector y, Complex* values) const;

 private:
  Window window_;
  TableShape shape_;
};

/// The table of a Fourier series. Entry (i, j) of `modes` goes with
/// exp(+-2 pi j ((i - modes[0] / 2) x / size_x + (j - modes[1] / 2) y / size_y)).
class Torus : public TableLayout {
 public:
  Torus(const Sizes& modes, const WindowShape& window);

  static Index size_for(Index modes, const WindowShape& window);

  /// The table in which read() finds the series.
  Table from_modes(const Eigen::Ref<const ComplexMatrix>& modes, Sign sign) const;

  /// The transpose of from_modes, for a table that points were spread to.
  void to_modes(Table table, Sign sign, Eigen::Ref<ComplexMatrix> modes) const;

 private:
  Sizes modes_;
  std::array<RealVector, 2> corrections_;
};

/// Points in a table, sorted so that they are visited in cache and written without locks.
class TablePoints {
 public:
  /// The first `count` coordinates, in samples. `layout` must outlive the object.
  TablePoints(const TableLayout& layout, Index count, RealVector x, RealVector y);

  /// The transpose of gather().
  Table spread(const Eigen::Ref<const ComplexVector>& values) const;
  ComplexVector gather(const Table& table) const;

 private:
  Stencils stencils(Index begin, Index count) const;

  const TableLayout* layout_;
  std::vector<Index> order_;
  std::vector<Count> offsets_;
  RealVector s_x_, s_y_;
  /// The points of one band write to it and to the next band alone.
  std::vector<Index> band_starts_;
};

}  // namespace apertura::detail
