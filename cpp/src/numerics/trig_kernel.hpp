// Sines and cosines of many angles.
#pragma once

#include "numerics/simd.hpp"

namespace apertura::detail {

/// Of `count` directions.
struct DirectionTrig {
  const double *sin_theta, *cos_theta, *sin_phi, *cos_phi;
  Count count;
};

/// sin and cos of pi * x[i] * scale.
APERTURA_KERNEL(void sincos_pi(const double* x, double scale, Count count, double* sin,
                               double* cos))

/// sin and cos of angles in degrees. Multiples of 90 give exactly 0 and 1.
APERTURA_KERNEL(void sincos_degrees(const double* degrees, Count count, double* sin, double* cos))

}  // namespace apertura::detail
