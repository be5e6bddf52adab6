// pocketfft's butterflies on a SIMD vector of lines.
#pragma once

#ifdef APERTURA_POCKETFFT
#include <pocketfft.hpp>

#include "numerics/simd.hpp"

namespace apertura::detail {

using FftPlan = pocketfft::detail::pocketfft_c<double>;

/// `data` holds (re, im) pairs; `stride` and `distance` count pairs.
APERTURA_KERNEL(void fft_lines(const FftPlan& plan, double* data, Count length, Count stride,
                               Count count, Count distance, bool forward))

}  // namespace apertura::detail
#endif
