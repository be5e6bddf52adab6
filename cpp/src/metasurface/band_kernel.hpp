// Work on one band of the polar grid. A ring is a field's values there: for each angle, a vector
// of real parts and one of imaginary parts. A current is the rings of its two components.
#pragma once

#include "numerics/fft_kernel.hpp"
#include "numerics/simd.hpp"

namespace apertura::detail {

#ifdef APERTURA_POCKETFFT
/// In place. A ring is already in the order that the butterflies need.
APERTURA_KERNEL(void fft_ring(const FftPlan& plan, double* ring, bool forward))
#endif

/// Zeroes a ring, and copies harmonic i to its place `columns[i]`.
APERTURA_KERNEL(void spread_harmonics(const double* harmonics, const Count* columns, Count count,
                                      Count angles, double* ring))

/// Copies them back, times a vector of weights.
APERTURA_KERNEL(void gather_harmonics(const double* ring, const Count* columns, Count count,
                                      const double* weights, double* harmonics))

/// P times a current, which `field` may overwrite; see Load. Only the real part of `isotropic`
/// counts. Either part is null if it vanishes.
APERTURA_KERNEL(void apply_load(const double* isotropic, const double* anisotropic,
                                const double* current, Count angles, double* field))

/// Adds to a ring the gradient of Re <left, P right> by the isotropic or the anisotropic part.
APERTURA_KERNEL(void add_sensitivity(const double* left, const double* right, Count angles,
                                     bool isotropic, double* sum))

}  // namespace apertura::detail
