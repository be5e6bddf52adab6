// Currents of a rectangular array, predicted from those of one row and one column, after Lee and
// Yang, "Efficient Estimation of Active Element Patterns for 2-D Planar Array Antennas via
// Directional Decomposition".
#pragma once

#include <vector>

#include "apertura/core/types.hpp"

namespace apertura::detail {
class KroneckerResponse;
}

namespace apertura::coupling {

inline constexpr double default_regularization = 0.03;

/// With J0 the isolated current, and du and dv what the row and the column add to it, unknown m
/// carries J0 + du + dv + du dv conj(J0) / (|J0|^2 + (regularization max|J0|)^2).
/// A regularization of zero gives the paper's Kronecker product.
class KroneckerFactors {
 public:
  /// The currents may be in any basis, the same for all three. `row(i * M + m, k)` is unknown m of
  /// element i in a line along x whose element k is driven; `column` likewise along y.
  KroneckerFactors(ComplexVector isolated, ComplexMatrix row, ComplexMatrix column,
                   double regularization = default_regularization);

  const ComplexVector& isolated() const { return isolated_; }
  const ComplexMatrix& row() const { return row_; }
  const ComplexMatrix& column() const { return column_; }
  double regularization() const { return regularization_; }
  Index nx() const { return row_.cols(); }
  Index ny() const { return column_.cols(); }

  /// A row per unknown and a column per element, for weights in the order ix * ny + iy.
  ComplexMatrix currents(const ComplexVector& weights) const;

 private:
  friend class detail::KroneckerResponse;

  /// As currents(), for some unknowns only.
  ComplexMatrix currents_of(const ComplexVector& weights, const std::vector<Index>& unknowns) const;

  /// Every port's far field in one direction, as nx by ny matrices side by side. A column of
  /// `patterns` is a field component of each unknown; the phases are those of the lattice lines.
  ComplexMatrix port_fields(const ComplexMatrix& patterns, const ComplexVector& x_phases,
                            const ComplexVector& y_phases) const;

  ComplexVector isolated_;
  ComplexMatrix row_;
  ComplexMatrix column_;
  double regularization_;
  ComplexVector inverse_;
  /// du and dv: entry (m + M k, i) belongs to element i with element k driven.
  ComplexMatrix row_change_;
  ComplexMatrix column_change_;
};

}  // namespace apertura::coupling
