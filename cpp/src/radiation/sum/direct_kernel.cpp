#include "radiation/sum/direct_kernel.hpp"

#include "numerics/simd_math.hpp"

namespace apertura::detail::APERTURA_ISA {
namespace {

/// Vectors of targets and columns of weights whose sums fill the registers.
constexpr Count tile_vectors = lanes == 8 ? 2 : 1;
constexpr Count tile_columns = 3;
/// Points whose phasors are kept for all columns.
constexpr Count chunk = 96;

struct Accumulator {
  Batch cos_re{0.0}, cos_im{0.0}, sin_re{0.0}, sin_im{0.0};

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

[[gnu::always_inline]] inline SinCos phasor(const double* point, const DirectTargets& targets,
                                            Count at) {
  Batch phase = load(targets.x + at) * Batch(point[0]);
  phase = xsimd::fma(load(targets.y + at), Batch(point[1]), phase);
  return sincos_pi(xsimd::fma(load(targets.z + at), Batch(point[2]), phase));
}

template <Count vectors>
void add_one_column(const DirectTerms& terms, const DirectTargets& targets, Count at,
                    DirectSums& sums) {
  Accumulator total[vectors];
  for (Count n = 0; n < terms.count; ++n) {
    const Batch re(terms.weights[2 * n]);
    const Batch im(terms.weights[2 * n + 1]);
#pragma GCC unroll 4
    for (Count v = 0; v < vectors; ++v) {
      total[v].add(phasor(terms.points + 3 * n, targets, at + v * lanes), re, im);
    }
  }
  for (Count v = 0; v < vectors; ++v) total[v].add_to(sums, at + v * lanes);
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
        for (Count v = 0; v < tile_vectors; ++v) {
          phasors[n][v] = phasor(terms.points + 3 * (first + n), targets, at + v * lanes);
        }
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
  Count at = 0;
  for (; targets.count - at > lanes; at += 2 * lanes) add_one_column<2>(terms, targets, at, *sums);
  if (at < targets.count) add_one_column<1>(terms, targets, at, *sums);
}

}  // namespace apertura::detail::APERTURA_ISA
