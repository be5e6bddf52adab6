#include "radiation/sphere_integral.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {

SphereIntegral integrate(const SphereRule& rule, const Integrand& integrand,
                         const IntegrationOptions& options) {
  constexpr double hopeless_size = 1e12;
  if (rule.size(1) > hopeless_size) {
    fail("integrating this pattern would take ", rule.size(1),
         " directions; check that lengths are in metres and the frequency in hertz");
  }
  const auto sum_at = [&](double refinement) {
    ComplexMatrix sum;
    rule.for_each_block(refinement, options.block,
                        [&](const Directions& directions, const RealVector& weights) {
                          integrand(directions, weights, sum);
                        });
    return sum.size() > 0 ? sum : ComplexMatrix::Zero(1, 1);
  };
  SphereIntegral result{sum_at(1), 1, false};
  double refinement = 1.15;
  do {
    ComplexMatrix finer = sum_at(refinement);
    const double scale = std::max({finer.norm(), options.scale, 1e-300});
    const double change = (finer - result.value).norm() / scale;
    // A smooth integrand settles at once. Where it has a kink, two sums can agree by chance.
    result.converged = change < 1e-10 || std::max(change, result.error) < 3e-7;
    result.error = change;
    result.value = std::move(finer);
    refinement *= 1.45;
  } while (!result.converged && std::isfinite(result.error) &&
           (refinement < 2 || rule.size(refinement) <= options.most_directions));
  return result;
}

SphereIntegral mutual_power(const Antenna& a, const Antenna& b, const SphereRule& rule,
                            const IntegrationOptions& options) {
  constexpr double tol = 1e-11;
  const Integrand integrand = [&](const Directions& directions, const RealVector& weights,
                                  ComplexMatrix& sum) {
    if (sum.size() == 0) sum.setZero(1, 1);
    const Field first = a.field(directions, tol);
    const Field other = &a == &b ? Field() : b.field(directions, tol);
    const Field& second = &a == &b ? first : other;
    sum(0, 0) += (second.theta.dot(first.theta.cwiseProduct(weights)) +
                  second.phi.dot(first.phi.cwiseProduct(weights))) /
                 (2 * free_space_impedance);
  };
  return integrate(rule, integrand, options);
}

ComplexMatrix accept(SphereIntegral integral) {
  if (!integral.value.allFinite()) {
    fail("the radiated power is not known, because the pattern does not cover the whole sphere");
  }
  if (!integral.converged) {
    warn(text("the radiated power has converged to only about ", std::max(integral.error, 1e-6),
              " relative, because the pattern is not smooth"));
  }
  return std::move(integral.value);
}

}  // namespace apertura::detail
