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

/// The phasors of `points` points for `vectors` vectors of targets, the latter changing fastest.
template <Count points, Count vectors>
[[gnu::always_inline]] inline void fill_phasors(const double* first, const DirectTargets& targets,
                                                Count at, SinCos (&phasors)[points * vectors]) {
  Batch phases[points * vectors];
#pragma GCC unroll 8
  for (Count i = 0; i < points * vectors; ++i) {
    phases[i] = phase(first + 3 * (i / vectors), targets, at + i % vectors * lanes);
  }
  sincos_pi(phases, phasors);
}

void add_one_column(const DirectTerms& terms, const DirectTargets& targets, Count at,
                    DirectSums& sums) {
  Accumulator total;
  const double* points = terms.points;
  const double* weights = terms.weights;
  Count left = terms.count;
  for (; left >= in_flight; left -= in_flight, points += 3 * in_flight, weights += 2 * in_flight) {
    SinCos phasors[in_flight];
    fill_phasors<in_flight, 1>(points, targets, at, phasors);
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
  SinCos phasors[chunk][tile_vectors];
  for (Count first = 0; first < terms.count; first += chunk) {
    const Count count = terms.count - first < chunk ? terms.count - first : chunk;
    for (Count at = 0; at < targets.count; at += tile_vectors * lanes) {
      for (Count n = 0; n < count; ++n) {
        fill_phasors<1, tile_vectors>(terms.points + 3 * (first + n), targets, at, phasors[n]);
      }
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

void add_terms(const DirectTerms& terms, const DirectTargets& targets, DirectSums* sums) {
  if (terms.columns > 1) {
    add_many_columns(terms, targets, sums);
    return;
  }
  for (Count at = 0; at < targets.count; at += lanes) add_one_column(terms, targets, at, *sums);
}

}  // namespace apertura::detail::APERTURA_ISA
