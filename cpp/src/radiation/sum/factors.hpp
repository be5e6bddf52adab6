// Weights on a plane lattice that are products of a weight per row and one per column.
#pragma once

#include "radiation/sum/transform.hpp"

namespace apertura::detail {

/// The sum is the product of the sums of two lines.
struct Factors {
  /// Nothing is returned unless the products miss every column by under `tol` times its sum of |w|.
  static std::optional<Factors> find(const Sources& sources, const Lattice& lattice,
                                     const Weights& weights, double tol);

  /// Nanoseconds, as in Estimate.
  static double time(const Request& request, const Lattice& lattice);

  std::array<Sources, 2> lines;
  std::array<ComplexMatrix, 2> weights;
};

}  // namespace apertura::detail
