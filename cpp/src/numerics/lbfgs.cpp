#include "numerics/lbfgs.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

namespace apertura::detail {
namespace {

constexpr std::size_t memory = 30;

double inner(const ComplexVector& a, const ComplexVector& b) { return a.dot(b).real(); }

struct Update {
  ComplexVector step;
  ComplexVector gradient_change;
  double curvature;
};

/// The two-loop recursion: minus the inverse Hessian times the gradient.
ComplexVector descent(const std::deque<Update>& updates, const ComplexVector& gradient) {
  ComplexVector direction = -gradient;
  std::deque<double> shares;
  for (auto update = updates.rbegin(); update != updates.rend(); ++update) {
    shares.push_front(inner(update->step, direction) / update->curvature);
    direction -= shares.front() * update->gradient_change;
  }
  direction *= updates.back().curvature / updates.back().gradient_change.squaredNorm();
  for (std::size_t i = 0; i < updates.size(); ++i) {
    const Update& update = updates[i];
    direction +=
        (shares[i] - inner(update.gradient_change, direction) / update.curvature) * update.step;
  }
  return direction;
}

}  // namespace

ComplexVector minimize_lbfgs(const CostFunction& cost, ComplexVector x,
                             const LbfgsOptions& options) {
  ComplexVector gradient;
  double value = cost(x, gradient);
  if (options.observe) options.observe(value);
  std::deque<Update> updates;
  for (int taken = 0; taken < options.steps && std::isfinite(value) && !gradient.isZero(0);
       ++taken) {
    ComplexVector step = updates.empty()
                             ? ComplexVector(gradient * (-options.first_step / gradient.norm()))
                             : descent(updates, gradient);
    ComplexVector next_gradient;
    double next = 0;
    for (int trial = 0;; ++trial) {
      if (trial == 6) return x;
      const double slope = inner(gradient, step);
      next = cost(x + step, next_gradient);
      if (next <= value + 1e-4 * slope) break;
      // To the minimum of the parabola through both values, within limits.
      step *=
          std::isfinite(next) ? std::clamp(-slope / (2 * (next - value - slope)), 0.1, 0.5) : 0.1;
    }
    x += step;
    ComplexVector change = next_gradient - gradient;
    const double curvature = inner(step, change);
    if (curvature > 1e-6 * step.norm() * change.norm()) {
      updates.push_back({std::move(step), std::move(change), curvature});
      if (updates.size() > memory) updates.pop_front();
    }
    value = next;
    gradient = std::move(next_gradient);
    if (options.observe) options.observe(value);
  }
  return x;
}

}  // namespace apertura::detail
