#include "numerics/fft_kernel.hpp"

#ifdef APERTURA_POCKETFFT
#include "numerics/simd_math.hpp"

// Only pocketfft's templates on this build's vector type are instantiated here, so no symbol is
// shared with another instruction set. The plan itself is made by baseline code.
namespace apertura::detail::APERTURA_ISA {
namespace {

using Vector = double __attribute__((vector_size(sizeof(Batch))));
using Samples = pocketfft::detail::cmplx<Vector>;

/// `Count` arguments that are constants at the call let the compiler turn the copies into shuffles.
[[gnu::always_inline]] inline void transform(const FftPlan& plan, Samples* __restrict__ work,
                                             double* __restrict__ data, Count length, Count stride,
                                             Count count, Count distance, bool forward) {
  for (Count n = 0; n < length; ++n) {
    Samples samples{Vector{}, Vector{}};
    for (Count i = 0; i < count; ++i) {
      samples.r[i] = data[2 * (n * stride + i * distance)];
      samples.i[i] = data[2 * (n * stride + i * distance) + 1];
    }
    work[n] = samples;
  }
  plan.exec(work, 1.0, forward);
  for (Count n = 0; n < length; ++n) {
    for (Count i = 0; i < count; ++i) {
      data[2 * (n * stride + i * distance)] = work[n].r[i];
      data[2 * (n * stride + i * distance) + 1] = work[n].i[i];
    }
  }
}

}  // namespace

void fft_lines(const FftPlan& plan, double* data, Count length, Count stride, Count count,
               Count distance, bool forward) {
  pocketfft::detail::arr<Samples> work(static_cast<std::size_t>(length));
  for (Count line = 0; line < count; line += lanes) {
    double* first = data + 2 * line * distance;
    if (count - line < lanes) {
      transform(plan, work.data(), first, length, stride, count - line, distance, forward);
    } else if (distance == 1) {
      transform(plan, work.data(), first, length, stride, lanes, 1, forward);
    } else {
      transform(plan, work.data(), first, length, stride, lanes, distance, forward);
    }
  }
}

}  // namespace apertura::detail::APERTURA_ISA
#endif
