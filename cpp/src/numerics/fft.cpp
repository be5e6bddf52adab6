#include "numerics/fft.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"

#ifdef APERTURA_POCKETFFT
#include "numerics/fft_kernel.hpp"
#else
#include <unsupported/Eigen/FFT>
#endif

namespace apertura::detail {
namespace {

/// Whole SIMD vectors of lines, and enough work to be worth a thread.
Index lines_per_piece(Index length) { return 8 * std::max<Index>(1, 512 / length); }

}  // namespace

#ifdef APERTURA_POCKETFFT

void fft(Complex* data, const Lines& lines, Sign sign) {
  if (lines.length <= 1) return;
  const FftPlan plan(static_cast<std::size_t>(lines.length));
  const auto kernel = lines.count > 2 ? APERTURA_DISPATCH(fft_lines) : &baseline::fft_lines;
  parallel_for(lines.count, lines_per_piece(lines.length), [&](Index begin, Index end) {
    kernel(plan, reinterpret_cast<double*>(data + begin * lines.distance), lines.length,
           lines.stride, end - begin, lines.distance, sign == Sign::minus);
  });
}

#else

void fft(Complex* data, const Lines& lines, Sign sign) {
  if (lines.length <= 1) return;
  parallel_for(lines.count, 4 * lines_per_piece(lines.length), [&](Index begin, Index end) {
    Eigen::FFT<double> plan;
    plan.SetFlag(Eigen::FFT<double>::Unscaled);
    ComplexVector input(lines.length);
    ComplexVector output(lines.length);
    for (Index i = begin; i < end; ++i) {
      Eigen::Map<ComplexVector, 0, Eigen::InnerStride<> > line(
          data + i * lines.distance, lines.length, Eigen::InnerStride<>(lines.stride));
      input = line;
      if (sign == Sign::minus) {
        plan.fwd(output.data(), input.data(), lines.length);
      } else {
        plan.inv(output.data(), input.data(), lines.length);
      }
      line = output;
    }
  });
}

#endif

void fft_2d(Complex* data, Index outer, Index inner, Sign sign) {
  fft(data, {inner, 1, outer, inner}, sign);
  fft(data, {outer, inner, inner, 1}, sign);
}

Index fast_length(Index n) {
  Index best = 1;
  while (best < n) best *= 2;
  for (Index fives = 1; fives < best; fives *= 5) {
    for (Index odd = fives; odd < best; odd *= 3) {
      Index length = odd;
      while (length < n) length *= 2;
      best = std::min(best, length);
    }
  }
  return best;
}

}  // namespace apertura::detail
