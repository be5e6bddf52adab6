// The polar grid on which the sheet multiplies the current, and the way there and back.
#pragma once

#include "metasurface/basis.hpp"

namespace apertura::metasurface {

/// Gauss radii times equally spaced angles. It integrates the product of three fields of a basis.
/// Values on it are matrices with a column per angle, and a row per component and radius.
struct PolarGrid {
  /// The grid repeats `symmetry` times around the axis.
  PolarGrid(BasisSize size, Index symmetry);

  RealVector radii;
  /// The area that a point at each radius stands for.
  RealVector areas;
  Index angles;
};

class GridTransform {
 public:
  /// Both arguments must outlive the object.
  GridTransform(const Expansion& expansion, const PolarGrid& grid);

  /// `values` is resized if need be, so that a loop can keep its memory.
  void to_grid(const ComplexVector& coefficients, ComplexMatrix& values) const;
  /// The projection on each function, which is also the adjoint. Destroys `values`.
  ComplexVector project(ComplexMatrix& values) const;

  /// The size of the radial tables.
  double table_entries() const;

 private:
  Index column(Index harmonic) const { return (harmonic + grid_.angles) % grid_.angles; }

  const Expansion& expansion_;
  const PolarGrid& grid_;
  /// f_nm at the radii for each order, in the kernel's tiles.
  std::vector<RealVector> tables_;
  std::vector<Index> empty_columns_;
};

}  // namespace apertura::metasurface
