// An array as a checked problem: its metal, its place, its sources and its impedance blocks.
#pragma once

#include "apertura/coupling/solve.hpp"
#include "coupling/placement.hpp"
#include "numerics/blas.hpp"

namespace apertura::detail {

class Structure {
 public:
  /// Refuses elements that reach below the ground.
  Structure(coupling::Element element, Positions positions, double frequency,
            coupling::Options options);

  const coupling::Element element;
  const Positions positions;
  const double frequency;
  const coupling::Options options;
  const Placement placement;
  const Surface surface;
  /// One per port of the element.
  const ComplexVector z0;
  /// The voltages that a unit incident wave applies: a column per port of the element.
  const ComplexMatrix feeds;

  double k() const { return wavenumber(frequency); }
  Index elements() const { return placement.size(); }
  Index unknowns() const { return surface.unknowns(); }
  Index element_ports() const { return feeds.cols(); }
  Index ports() const { return elements() * element_ports(); }

  /// Refuses elements that overlap or touch.
  void check_overlaps() const;
  /// Warns of a mesh that does not suit the frequency, or whose parts touch without being joined.
  void review_mesh() const;

  /// Of one element in free space, with its loads and terminations.
  ComplexMatrix own_impedance() const;
  /// Between two elements; for an element with itself, what its image adds to own_impedance().
  ComplexMatrix impedance(Index link) const;
  /// The factors of each level's own impedance.
  std::vector<Lu> factor_levels() const;

 private:
  void check_ground() const;
};

/// `block` applied to each element's run of rows in `columns`.
ComplexMatrix for_each_element(const ComplexMatrix& block, const ComplexMatrix& columns);

/// The same numbers, in columns of another length.
inline auto in_columns_of(Index rows, const ComplexMatrix& matrix) {
  return ComplexMatrix::Map(matrix.data(), rows, matrix.size() / rows);
}

/// The bytes of a complex matrix.
inline double bytes_of(Index rows, Index columns) {
  return 16 * static_cast<double>(rows) * static_cast<double>(columns);
}

}  // namespace apertura::detail
