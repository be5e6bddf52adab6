// Unconstrained minimisation by limited-memory BFGS.
#pragma once

#include <functional>

#include "apertura/core/types.hpp"

namespace apertura::detail {

/// Returns the cost at x and sets the gradient g, for which a step d adds Re(g^H d) to the cost.
/// An infinite cost makes the search step back.
using CostFunction = std::function<double(const ComplexVector& x, ComplexVector& gradient)>;

struct LbfgsOptions {
  int steps = 50;
  /// The length of the first trial step.
  double first_step = 1;
  /// Called with the cost at the start and after every step.
  std::function<void(double cost)> observe;
};

/// Stops early where no step lowers the cost.
ComplexVector minimize_lbfgs(const CostFunction& cost, ComplexVector x,
                             const LbfgsOptions& options);

}  // namespace apertura::detail
