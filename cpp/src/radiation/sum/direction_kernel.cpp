#include "radiation/sum/direction_kernel.hpp"

#include "numerics/simd_math.hpp"

namespace apertura::detail::APERTURA_ISA {
namespace {

constexpr Count chunk = 64;

template <bool add>
void multiply(const double* __restrict__ from, const double* __restrict__ re,
              const double* __restrict__ im, Count count, double* __restrict__ to) {
  for (Count i = 0; i < count; ++i) {
    const double real = from[2 * i] * re[i] - from[2 * i + 1] * im[i];
    const double imaginary = from[2 * i] * im[i] + from[2 * i + 1] * re[i];
    to[2 * i] = add ? to[2 * i] + real : real;
    to[2 * i + 1] = add ? to[2 * i + 1] + imaginary : imaginary;
  }
}

}  // namespace

void project_directions(const DirectionTrig& trig, const double* vector, double offset,
                        double* result) {
  const Batch x(vector[0]);
  const Batch y(vector[1]);
  const Batch z(vector[2]);
  const Count count = trig.count;
  for (Count i = 0; i < count; i += lanes) {
    const auto at = [&](const double* values) { return load_some(values + i, count - i); };
    const Batch across = x * at(trig.cos_phi) + y * at(trig.sin_phi);
    (at(trig.sin_theta) * across + z * at(trig.cos_theta) + Batch(offset))
        .store_unaligned(result + i);
  }
}

void modulate(const double* from, const double* half_turns, const double* scale, Count count,
              bool add, double* to) {
  alignas(64) double re[chunk];
  alignas(64) double im[chunk];
  for (Count first = 0; first < count; first += chunk) {
    const Count size = count - first < chunk ? count - first : chunk;
    for (Count i = 0; i < size; i += lanes) {
      const SinCos phasor = sincos_pi(load_some(half_turns + first + i, size - i));
      const Batch length = scale == nullptr ? Batch(1.0) : load_some(scale + first + i, size - i);
      (phasor.cos * length).store_unaligned(re + i);
      (phasor.sin * length).store_unaligned(im + i);
    }
    (add ? multiply<true> : multiply<false>)(from + 2 * first, re, im, size, to + 2 * first);
  }
}

}  // namespace apertura::detail::APERTURA_ISA
