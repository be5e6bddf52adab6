#include "metasurface/product_kernel.hpp"

#include "numerics/simd_math.hpp"

namespace apertura::detail::APERTURA_ISA {
namespace {

constexpr Count tile_area = tile_size * tile_size;
/// The numbers in a row of coefficients, and the vectors that they fill.
constexpr Count planes = 2 * most_runs;
constexpr Count parts = planes / lanes;
/// Values by which reading runs ahead: the hardware's own prefetch stops at every page.
constexpr Count lookahead = 512;

/// The bands of a run lie far apart, so each is asked for in time.
inline void prefetch_runs(const double* band, const RunPlaces& runs) {
  for (Count run = 0; run < runs.count; ++run) {
    __builtin_prefetch(band + runs.offsets[run]);
    __builtin_prefetch(band + runs.offsets[run] + lanes);
  }
}

}  // namespace

void sum_radial(const RadialTable& table, const double* coefficients, const RunPlaces& runs,
                double* harmonics) {
  const double* entry = table.values;
  for (Count band = 0; band < table.bands; ++band) {
    double* to = harmonics + band * runs.stride;
    prefetch_runs(to, runs);
    Batch sums[planes];
#pragma GCC unroll 8
    for (Batch& sum : sums) sum = Batch(0.0);
    for (Count m = table.firsts[band]; m < table.functions; ++m, entry += lanes) {
      __builtin_prefetch(entry + lookahead);
      const Batch values = load(entry);
#pragma GCC unroll 8
      for (Count p = 0; p < planes; ++p) {
        sums[p] = xsimd::fma(values, Batch(coefficients[m * planes + p]), sums[p]);
      }
    }
#pragma GCC unroll 8
    for (Count p = 0; p < planes; ++p) {
      if (p / 2 < runs.count) sums[p].store_unaligned(to + runs.offsets[p / 2] + p % 2 * lanes);
    }
  }
}

void project_radial(const RadialTable& table, const double* harmonics, const RunPlaces& runs,
                    double* coefficients) {
  const Count functions = table.functions;
  for (Count i = 0; i < functions * planes; ++i) coefficients[i] = 0;
  alignas(64) double by_plane[planes][lanes] = {};
  const double* entry = table.values;
  for (Count band = 0; band < table.bands; ++band) {
    const double* from = harmonics + band * runs.stride;
    if (band + 2 < table.bands) prefetch_runs(from + 2 * runs.stride, runs);
    if (table.firsts[band] == functions) continue;
    for (Count p = 0; p < 2 * runs.count; ++p) {
      load(from + runs.offsets[p / 2] + p % 2 * lanes).store_unaligned(by_plane[p]);
    }
    alignas(64) double by_radius[lanes * planes];
#pragma GCC unroll 1
    for (Count i = 0; i < lanes; ++i) {
      for (Count p = 0; p < planes; ++p) by_radius[i * planes + p] = by_plane[p][i];
    }
    Batch rows[lanes * parts];
#pragma GCC unroll 8
    for (Count i = 0; i < lanes * parts; ++i) rows[i] = load(by_radius + i * lanes);
    for (Count m = table.firsts[band]; m < functions; ++m, entry += lanes) {
      __builtin_prefetch(entry + lookahead);
      Batch sums[parts];
      for (Count p = 0; p < parts; ++p) sums[p] = load(coefficients + m * planes + p * lanes);
#pragma GCC unroll 8
      for (Count i = 0; i < lanes * parts; ++i) {
        sums[i % parts] = xsimd::fma(Batch(entry[i / parts]), rows[i], sums[i % parts]);
      }
      for (Count p = 0; p < parts; ++p)
        sums[p].store_unaligned(coefficients + m * planes + p * lanes);
    }
  }
}

void symmetric_product(const double* matrix, Count tiles, const double* in, double* out,
                       double* scratch) {
  // An entry adds to the sum of its row, held in registers, and to that of its column, whose
  // lanes are kept apart in `scratch` until the end.
  const Count size = tiles * tile_size;
  for (Count i = 0; i < 4 * size * lanes; ++i) scratch[i] = 0;
  for (Count row = 0; row < size; row += lanes) {
    const Count strip = row / tile_size;
    const double* entries = matrix + strip * (strip + 1) * tile_area + row % tile_size;
    Batch own[4];
    Batch direct[4];
    Batch crossed[4];
    for (Count plane = 0; plane < 4; ++plane) {
      own[plane] = load(in + plane * size + row);
      direct[plane] = crossed[plane] = Batch(0.0);
    }
    for (Count column = 0; column < (strip + 1) * tile_size; ++column, entries += 2 * tile_size) {
      __builtin_prefetch(entries + lookahead);
      __builtin_prefetch(entries + lookahead + tile_size);
      const Batch re = load(entries);
      const Batch im = load(entries + tile_size);
      for (Count plane = 0; plane < 4; ++plane) {
        const Batch value(in[plane * size + column]);
        direct[plane] = xsimd::fma(re, value, direct[plane]);
        crossed[plane] = xsimd::fma(im, value, crossed[plane]);
        double* sum = scratch + (4 * column + plane) * lanes;
        const Batch partial = xsimd::fma(re, own[plane], load(sum));
        (plane % 2 == 0 ? xsimd::fnma(im, own[plane ^ 1], partial)
                        : xsimd::fma(im, own[plane ^ 1], partial))
            .store_unaligned(sum);
      }
    }
    for (Count plane = 0; plane < 4; plane += 2) {
      (direct[plane] - crossed[plane + 1]).store_unaligned(out + plane * size + row);
      (direct[plane + 1] + crossed[plane]).store_unaligned(out + (plane + 1) * size + row);
    }
  }
  for (Count column = 0; column < size; column += lanes) {
    for (Count plane = 0; plane < 4; ++plane) {
      Batch sums[lanes];
      for (Count i = 0; i < lanes; ++i)
        sums[i] = load(scratch + (4 * (column + i) + plane) * lanes);
      double* target = out + plane * size + column;
      (load(target) + xsimd::haddp(sums)).store_unaligned(target);
    }
  }
}

}  // namespace apertura::detail::APERTURA_ISA
