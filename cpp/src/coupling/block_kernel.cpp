#include "coupling/block_kernel.hpp"

#include "numerics/simd_math.hpp"

namespace apertura::detail::APERTURA_ISA {

void multiply_block(const double* block, const double* next, Count size, const double* x,
                    Count columns, double* y) {
  // As many sums as the registers hold.
  constexpr Count vectors = lanes == 8 ? 3 : 1;
  constexpr Count height = vectors * lanes / 2;
  const Count length = 2 * size * size;
  const Count fetches = columns < 16 ? 2 : 1;
  Count fetched = 0;
  for (Count top = 0; top < size; top += height) {
    // A last, partial tile overlaps the one before it.
    const Count row = top + height <= size ? top : size - height;
    for (Count left = 0; left < columns; left += fewest_columns) {
      const Count column = left + fewest_columns <= columns ? left : columns - fewest_columns;
      Batch sums[fewest_columns][2][vectors];
#pragma GCC unroll 24
      for (Count i = 0; i < 8 * vectors; ++i) sums[i % 4][i / 4 % 2][i / 8] = Batch(0.0);
      for (Count k = 0; k < size; ++k) {
        if (fetched + 8 < length) {
          __builtin_prefetch(next + fetched, 0, 2);
          __builtin_prefetch(next + fetched + 8 * (fetches - 1), 0, 2);
          fetched += 8 * fetches;
        }
        Batch a[vectors];
        for (Count v = 0; v < vectors; ++v) a[v] = load(block + 2 * (k * size + row) + v * lanes);
#pragma GCC unroll 8
        for (Count i = 0; i < 2 * fewest_columns; ++i) {
          const Batch factor(x[2 * ((column + i / 2) * size + k) + i % 2]);
          Batch(&sum)[vectors] = sums[i / 2][i % 2];
          for (Count v = 0; v < vectors; ++v) sum[v] = xsimd::fma(a[v], factor, sum[v]);
        }
      }
#pragma GCC unroll 4
      for (Count j = 0; j < fewest_columns; ++j) {
        double parts[2][2 * height];
        for (Count v = 0; v < vectors; ++v) {
          sums[j][0][v].store_unaligned(parts[0] + v * lanes);
          sums[j][1][v].store_unaligned(parts[1] + v * lanes);
        }
        double* to = y + 2 * ((column + j) * size + row);
        for (Count i = 0; i < 2 * height; i += 2) {
          to[i] = parts[0][i] - parts[1][i + 1];
          to[i + 1] = parts[0][i + 1] + parts[1][i];
        }
      }
    }
  }
}

}  // namespace apertura::detail::APERTURA_ISA
