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
inline SinCos sincos_pi(Batch x) {
  using Bits = unsigned long long __attribute__((vector_size(sizeof(Batch))));
  using Register = Batch::register_type;
  const Batch shifted = x + Batch(rounding_shift);
  const Batch r = x - (shifted - Batch(rounding_shift));
  const Batch z = r * r;
  // Chebyshev fits in z = r^2 on |r| <= 1/2.
  constexpr double sine[] = {-2.113362735205297e-05, 0.0004659870158043378, -0.0073703643265304155,
                             0.08214587881631043,    -0.599264528825224,    2.5501640398618677,
                             -5.1677127800497855,    3.1415926535897927};
  constexpr double cosine[] = {
      4.149564353942586e-06, -0.00010456655338748738, 0.0019295562724817132,
      -0.025806888737002202, 0.23533063012953284,     -1.335262768843447,
      4.058712126416497,     -4.934802200544676,      1.0};
  Batch s(sine[0]);
  Batch c(cosine[0]);
  for (int i = 1; i < 8; ++i) s = xsimd::fma(s, z, Batch(sine[i]));
  for (int i = 1; i < 9; ++i) c = xsimd::fma(c, z, Batch(cosine[i]));
  const Bits sign = reinterpret_cast<Bits>(static_cast<Register>(shifted)) << 63U;
  const Batch flip(reinterpret_cast<Register>(sign));
  return {(s * r) ^ flip, c ^ flip};
}

}  // namespace apertura::detail::APERTURA_ISA
