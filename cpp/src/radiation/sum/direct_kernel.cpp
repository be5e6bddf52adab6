#include "radiation/sum/direct_kernel.hpp"

#include "numerics/simd_math.hpp"

namespace apertura::detail::APERTURA_ISA {
namespace {

/// Vectors of targets and columns of weights whose sums fill the registers.
constexpr Count tile_vectors = lanes == 8 ? 2 : 1;
constexpr Count tile_columns = 3;
/// Phasors in the making at once.
constexpr Count in_flight = 4;
/// Points whose phasors are kept for all columns.
constexpr Count chunk = 96;

struct Accumulator {
  // Not Batch{0.0}: xsimd 8 takes braces for a list of all lanes, and reads past its end.
  Batch cos_re = Batch(0.0), cos_im = Batch(0.0), sin_re = Batch(0.0), sin_im = Batch(0.0);

  void add(const SinCos& phasor, Batch re, Batch im) {
    cos_re = xsimd::fma(phasor.cos, re, cos_re);
    cos_im = xsimd::fma(phasor.cos, im, cos_im);
    sin_re = xsimd::fma(phasor.sin, re, sin_re);
    sin_im = xsimd::fma(phasor.sin, im, sin_im);
  }

  void add_to(DirectSums& sums, Count at) const {
    (load(sums.cos_re + at) + cos_re).store_unaligned(sums.cos_re + at);
    (load(sums.cos_im + at) + cos_im).store_unaligned(sums.cos_im + at);
    (load(sums.sin_re + at) + sin_re).store_unaligned(sums.sin_re + at);
    (load(sums.sin_im + at) + sin_im).store_unaligned(sums.sin_im + at);
  }
};

[[gnu::always_inline]] inline Batch phase(const double* point, const DirectTargets& targets,
                                          Count at) {
  const Batch x = load(targets.x + at) * Batch(point[0]);
  const Batch xy = xsimd::fma(load(targets.y + at), Batch(point[1]), x);
  return xsimd::fma(load(targets.z + at), Batch(point[2]), xy);
}

void add_one_column(const DirectTerms& terms, const DirectTargets& targets, Count at,
                    DirectSums& sums) {
  Accumulator total;
  const double* points = terms.points;
  const double* weights = terms.weights;
  Count left = terms.count;
  for (; left >= in_flight; left -= in_flight, points += 3 * in_flight, weights += 2 * in_flight) {
    Batch phases[in_flight];
    SinCos phasors[in_flight];
#pragma GCC unroll 8
    for (Count n = 0; n < in_flight; ++n) phases[n] = phase(points + 3 * n, targets, at);
    sincos_pi(phases, phasors);
#pragma GCC unroll 8
    for (Count n = 0; n < in_flight; ++n) {
      total.add(phasors[n], Batch(weights[2 * n]), Batch(weights[2 * n + 1]));
    }
  }
  for (Count n = 0; n < left; ++n) {
    const SinCos phasor = sincos_pi(phase(points + 3 * n, targets, at));
    total.add(phasor, Batch(weights[2 * n]), Batch(weights[2 * n + 1]));
  }
  total.add_to(sums, at);
}

template <Count columns>
void add_tile(const SinCos (*phasors)[tile_vectors], Count count, const double* weights,
              Count stride, Count at, DirectSums* sums) {
  Accumulator total[columns][tile_vectors];
  for (Count n = 0; n < count; ++n) {
#pragma GCC unroll 4
    for (Count c = 0; c < columns; ++c) {
      const Batch re(weights[2 * (c * stride + n)]);
      const Batch im(weights[2 * (c * stride + n) + 1]);
#pragma GCC unroll 4
      for (Count v = 0; v < tile_vectors; ++v) total[c][v].add(phasors[n][v], re, im);
    }
  }
#pragma GCC unroll 4
  for (Count c = 0; c < columns; ++c) {
#pragma GCC unroll 4
    for (Count v = 0; v < tile_vectors; ++v) total[c][v].add_to(sums[c], at + v * lanes);
  }
}

/// A matrix product whose left factor is made on the way.
void add_many_columns(const DirectTerms& terms, const DirectTargets& targets, DirectSums* sums) {
  Batch phases[chunk][tile_vectors];
  SinCos phasors[chunk][tile_vectors];
  for (Count first = 0; first < terms.count; first += chunk) {
    const Count count = terms.count - first < chunk ? terms.count - first : chunk;
    for (Count at = 0; at < targets.count; at += tile_vectors * lanes) {
      // In loops of their own, neither step runs out of registers.
      for (Count n = 0; n < count; ++n) {
        for (Count v = 0; v < tile_vectors; ++v) {
          phases[n][v] = phase(terms.points + 3 * (first + n), targets, at + v * lanes);
        }
      }
      for (Count n = 0; n < count; ++n) sincos_pi(phases[n], phasors[n]);
      for (Count c = 0; c < terms.columns; c += tile_columns) {
        const Count left = terms.columns - c;
        const auto add = left == 1 ? add_tile<1> : left == 2 ? add_tile<2> : add_tile<tile_columns>;
        add(phasors, count, terms.weights + 2 * (c * terms.stride + first), terms.stride, at,
            sums + c);
      }
    }
  }
}

}  // namespace

void lift_weights(const DirectTerms& terms, double common_z, bool mirrored, Count stride,
                  double* lifted) {
  alignas(64) double cos[chunk];
  alignas(64) double sin[chunk];
  for (Count first = 0; first < terms.count; first += chunk) {
    const Count count = terms.count - first < chunk ? terms.count - first : chunk;
    for (Count n = 0; n < count; ++n) sin[n] = terms.points[3 * (first + n) + 2] * common_z;
    for (Count n = 0; n < count; n += lanes) {
      const SinCos phasor = sincos_pi(load_some(sin + n, count - n));
      phasor.cos.store_unaligned(cos + n);
      phasor.sin.store_unaligned(sin + n);
    }
    for (Count c = 0; c < (mirrored ? 2 : 1) * terms.columns; ++c) {
      const double sign = c < terms.columns ? 1 : -1;
      const double* __restrict__ from =
          terms.weights + 2 * (c % terms.columns * terms.stride + first);
      double* __restrict__ to = lifted + 2 * (c * stride + first);
      for (Count n = 0; n < count; ++n) {
        to[2 * n] = from[2 * n] * cos[n] - from[2 * n + 1] * (sign * sin[n]);
        to[2 * n + 1] = from[2 * n] * (sign * sin[n]) + from[2 * n + 1] * cos[n];
      }
    }
  }
}

void add_terms(const DirectTerms& terms, const DirectTargets& targets, DirectSums* sums) {
  if (terms.columns > 1) {
    add_many_columns(terms, targets, sums);
    return;
  }
  for (Count at = 0; at < targets.count; at += lanes) add_one_column(terms, targets, at, *sums);
}

}  // namespace apertura::detail::APERTURA_ISA
