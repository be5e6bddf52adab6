// In-place, unnormalised FFTs. They use the engine's threads and the widest SIMD at hand.
#pragma once

#include "apertura/core/types.hpp"

namespace apertura::detail {

/// The sign in X[m] = sum of x[n] exp(sign 2 pi j n m / length).
enum class Sign { minus, plus };

/// Sample n of line i is data[i * distance + n * stride].
struct Lines {
  Index length;
  Index stride;
  Index count;
  Index distance;
};

/// Several lines are transformed per SIMD vector, so one call for many beats many calls.
void fft(Complex* data, const Lines& lines, Sign sign);

/// Both axes of a contiguous array whose `inner` index changes fastest.
void fft_2d(Complex* data, Index outer, Index inner, Sign sign);

/// The smallest length >= n with no prime factor above 5.
Index fast_length(Index n);

}  // namespace apertura::detail
