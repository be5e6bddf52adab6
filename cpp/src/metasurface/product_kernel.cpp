#include "metasurface/product_kernel.hpp"

#include "numerics/simd_math.hpp"

namespace apertura::detail::APERTURA_ISA {
namespace {

/// Vectors in a row of a tile. `lanes` rows are summed at a time, in eight registers.
constexpr Count parts = tile_size / lanes;
constexpr Count tile_area = tile_size * tile_size;
/// Values by which reading runs ahead: the hardware's own prefetch stops at every page.
constexpr Count lookahead = 512;

/// sums[i] += matrix[i * across + n * along] * row n of `in`, over the n of one tile.
template <Count across, Count along>
[[gnu::always_inline]] inline void add_tile(const double* matrix, const double* in,
                                            Batch (&sums)[lanes][parts]) {
#pragma GCC unroll 8
  for (Count n = 0; n < tile_size; ++n) {
    __builtin_prefetch(matrix + lookahead + n * tile_size);
    for (Count p = 0; p < parts; ++p) {
      const Batch row = load(in + n * tile_size + p * lanes);
      for (Count i = 0; i < lanes; ++i) {
        sums[i][p] = xsimd::fma(Batch(matrix[i * across + n * along]), row, sums[i][p]);
      }
    }
  }
}

[[gnu::always_inline]] inline void store_rows(const Batch (&sums)[lanes][parts], double* out) {
  for (Count i = 0; i < lanes; ++i) {
    for (Count p = 0; p < parts; ++p) sums[i][p].store_unaligned(out + i * tile_size + p * lanes);
  }
}

}  // namespace

void tiled_product(const double* tiles, Count tile_rows, Count tile_columns, const double* in,
                   double* out) {
  for (Count row = 0; row < tile_rows * tile_size; row += lanes) {
    const double* strip = tiles + row / tile_size * tile_columns * tile_area + row % tile_size;
    Batch sums[lanes][parts];
    for (auto& sum : sums) {
      for (Batch& part : sum) part = Batch(0.0);
    }
    for (Count column = 0; column < tile_columns; ++column) {
      add_tile<1, tile_size>(strip + column * tile_area, in + column * tile_area, sums);
    }
    store_rows(sums, out + row * tile_size);
  }
}

void add_tiled_transposed_product(const double* tiles, Count tile_rows, Count tile_columns,
                                  const double* in, double* out) {
  for (Count row = 0; row < tile_rows; ++row) {
    const double* strip = tiles + row * tile_columns * tile_area;
    for (Count first = 0; first < tile_columns * tile_area; first += lanes * tile_size) {
      Batch sums[lanes][parts];
      for (Count i = 0; i < lanes; ++i) {
        for (Count p = 0; p < parts; ++p)
          sums[i][p] = load(out + first + i * tile_size + p * lanes);
      }
      add_tile<tile_size, 1>(strip + first, in + row * tile_area, sums);
      store_rows(sums, out + first);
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
