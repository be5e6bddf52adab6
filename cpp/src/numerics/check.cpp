#include "numerics/check.hpp"

#include <cmath>

namespace apertura::detail {

void require_finite(const char* name, double value) {
  if (!std::isfinite(value)) fail(name, " must be finite, got ", value);
}

void require_positive(const char* name, double value) {
  if (!std::isfinite(value) || value <= 0) fail(name, " must be positive and finite, got ", value);
}

void require_tolerance(double tol) {
  if (std::isnan(tol) || tol < 1e-14 || tol >= 1) {
    fail("tol must be at least 1e-14 and below 1, got ", tol);
  }
}

}  // namespace apertura::detail
