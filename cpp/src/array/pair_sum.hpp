// An array's radiated power as a sum over pairs of elements.
#pragma once

#include "array/mutual_power.hpp"
#include "radiation/lattice.hpp"

namespace apertura::detail {

/// On a lattice of equal elements a pair counts only by its lag, and the sum over the pairs of one
/// lag is the autocorrelation of the weights.
class PairSum {
 public:
  /// Does no work yet. The array must outlive it.
  explicit PairSum(const Arrangement& array);

  /// A rough time; infinity if the element does not allow this method.
  double seconds() const;

  struct Power {
    double watts;
    /// Relative. It is large where the elements' fields nearly cancel.
    double error;
  };

  Power power(const ComplexVector& weights);
  ComplexMatrix matrix();

  /// Of the matrix, relative to its diagonal.
  double error() const { return mutual_.error(); }

 private:
  /// Visits the pairs of element `a` with elements 0 to a, a block at a time.
  template <class Visitor>
  void for_each_partner(Index a, Visitor visit) const;
  /// The mutual power at lag (i, j), for i >= 0, at row j + sizes[1] - 1 and column i.
  ComplexMatrix lag_table() const;
  double lattice_power(const ComplexVector& weights) const;
  void for_each_row(Index count, const std::function<void(Index)>& visit) const;

  const Arrangement& array_;
  const Lattice* lattice_;
  MutualPower mutual_;
};

}  // namespace apertura::detail
