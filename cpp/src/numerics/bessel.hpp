// Bessel functions of the first kind, for many whole orders at once.
#pragma once

#include <vector>

#include "apertura/core/types.hpp"

namespace apertura::detail {

/// J_0 to J_(orders - 1): a row per argument. Arguments lie near the positive real axis.
ComplexMatrix bessel_orders(const ComplexVector& x, Index orders);

/// The positive zeros below `limit` of J_0, J_1, ... The list ends early at an order with none.
std::vector<RealVector> bessel_zeros(Index orders, double limit);

/// J_n(x) for 0 <= x <= limit to 1e-13, from Taylor series about the whole numbers.
class BesselTable {
 public:
  BesselTable(Index orders, double limit);

  /// J_order(scale * x[i]).
  RealVector operator()(Index order, double scale, const RealVector& x) const;

 private:
  static constexpr Index terms = 13;
  /// A column per order; the terms of one series are adjacent.
  RealMatrix series_;
};

}  // namespace apertura::detail
