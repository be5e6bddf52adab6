#include "numerics/trig_kernel.hpp"

#include "numerics/simd_math.hpp"

namespace apertura::detail::APERTURA_ISA {

void sincos_pi(const double* x, double scale, Count count, double* sin, double* cos) {
  for (Count i = 0; i < count; i += lanes) {
    const SinCos value = sincos_pi(load_some(x + i, count - i) * Batch(scale));
    store_some(sin + i, value.sin, count - i);
    store_some(cos + i, value.cos, count - i);
  }
}

void sincos_degrees(const double* degrees, Count count, double* sin, double* cos) {
  for (Count i = 0; i < count; i += lanes) {
    // Take out whole quarter turns first: that is exact, and so are the results on the axes.
    const Batch angle = load_some(degrees + i, count - i);
    const Batch quarters = round_to_integer(angle * Batch(1.0 / 90));
    const SinCos rest = sincos_pi((angle - quarters * Batch(90.0)) * Batch(1.0 / 180));
    const Batch turn = quarters - Batch(4.0) * round_to_integer(quarters * Batch(0.25));
    const Batch turn_cos = Batch(1.0) - xsimd::abs(turn);  // turn is -2 to 2
    const Batch turn_sin = turn * (Batch(1.0) + turn_cos);
    store_some(sin + i, rest.sin * turn_cos + rest.cos * turn_sin, count - i);
    store_some(cos + i, rest.cos * turn_cos - rest.sin * turn_sin, count - i);
  }
}

}  // namespace apertura::detail::APERTURA_ISA
