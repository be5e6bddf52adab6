// Integrals over the sphere, refined until they have converged.
#pragma once

#include "radiation/sphere_rule.hpp"

namespace apertura::detail {

struct SphereIntegral {
  ComplexMatrix value;
  /// The relative change in the last refinement.
  double error;
  bool converged;
};

struct IntegrationOptions {
  /// No rule larger than this is tried, once three have been compared.
  double most_directions = 4e7;
  Index block = Index{1} << 18;
  /// Changes are relative to this where the integral itself is smaller.
  double scale = 0;
};

/// Adds weights times integrand, over a block of directions, to a sum that starts empty.
using Integrand =
    std::function<void(const Directions&, const RealVector& weights, ComplexMatrix& sum)>;

/// Refines the rule until the integral is right to 1e-6 with a margin.
SphereIntegral integrate(const SphereRule& rule, const Integrand& integrand,
                         const IntegrationOptions& options = {});

/// The integral of E_a . conj(E_b) / (2 eta): the radiated power, if a is b.
SphereIntegral mutual_power(const Antenna& a, const Antenna& b, const SphereRule& rule,
                            const IntegrationOptions& options = {});

/// The value, with a warning if it has not converged. Refuses a pattern that has gaps.
ComplexMatrix accept(SphereIntegral integral);

}  // namespace apertura::detail
