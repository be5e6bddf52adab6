// Vector helpers for kernel files. See simd.hpp for the rules that those follow.
#pragma once

#include <xsimd/xsimd.hpp>

#include "numerics/simd.hpp"

namespace apertura::detail::APERTURA_ISA {

using Batch = xsimd::batch<double>;
inline constexpr Count lanes = Batch::size;

inline Batch load(const double* from) { return Batch::load_unaligned(from); }

/// The first `count` values, and zeros after them.
inline Batch load_some(const double* from, Count count) {
  if (count >= lanes) return load(from);
  double padded[lanes] = {};
  for (Count i = 0; i < count; ++i) padded[i] = from[i];
  return load(padded);
}

inline void store_some(double* to, Batch value, Count count) {
  if (count >= lanes) {
    value.store_unaligned(to);
    return;
  }
  double padded[lanes];
  value.store_unaligned(padded);
  for (Count i = 0; i < count; ++i) to[i] = padded[i];
}

/// Adding this to |x| < 2^51 rounds x to an integer, whose parity is then the lowest bit.
inline constexpr double rounding_shift = 6755399441055744.0;

inline Batch round_to_integer(Batch x) {
  return (x + Batch(rounding_shift)) - Batch(rounding_shift);
}

struct SinCos {
  Batch sin;
  Batch cos;
};

/// sin(pi x) and cos(pi x) to 4e-16 absolute, for |x| < 2^51. Phases are kept in half turns
/// because the range reduction is then exact and takes two additions.
/// Several vectors go step by step together, so that none waits for its own last step.
template <Count count>
[[gnu::always_inline]] inline void sincos_pi(const Batch (&x)[count], SinCos (&result)[count]) {
  using Bits = unsigned long long __attribute__((vector_size(sizeof(Batch))));
  using Register = Batch::register_type;
  // Chebyshev fits in z = r^2 on |r| <= 1/2.
  constexpr double sine[] = {-2.113362735205297e-05, 0.0004659870158043378, -0.0073703643265304155,
                             0.08214587881631043,    -0.599264528825224,    2.5501640398618677,
                             -5.1677127800497855,    3.1415926535897927};
  constexpr double cosine[] = {
      4.149564353942586e-06, -0.00010456655338748738, 0.0019295562724817132,
      -0.025806888737002202, 0.23533063012953284,     -1.335262768843447,
      4.058712126416497,     -4.934802200544676,      1.0};
  Batch flip[count];
  Batch r[count];
  Batch z[count];
#pragma GCC unroll 8
  for (Count v = 0; v < count; ++v) {
    const Batch shifted = x[v] + Batch(rounding_shift);
    const Bits sign = reinterpret_cast<Bits>(static_cast<Register>(shifted)) << 63U;
    flip[v] = Batch(reinterpret_cast<Register>(sign));
    r[v] = x[v] - (shifted - Batch(rounding_shift));
    z[v] = r[v] * r[v];
    result[v] = {Batch(sine[0]), Batch(cosine[0])};
  }
#pragma GCC unroll 8
  for (int i = 1; i < 9; ++i) {
#pragma GCC unroll 8
    for (Count v = 0; v < count; ++v) {
      Batch& sin = result[v].sin;
      sin = i < 8 ? xsimd::fma(sin, z[v], Batch(sine[i])) : sin * r[v];
      result[v].cos = xsimd::fma(result[v].cos, z[v], Batch(cosine[i]));
    }
  }
#pragma GCC unroll 8
  for (Count v = 0; v < count; ++v) result[v] = {result[v].sin ^ flip[v], result[v].cos ^ flip[v]};
}

inline SinCos sincos_pi(Batch x) {
  const Batch one[] = {x};
  SinCos result[1];
  sincos_pi(one, result);
  return result[0];
}

}  // namespace apertura::detail::APERTURA_ISA
