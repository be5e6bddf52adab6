#include "numerics/nufft/table_kernel.hpp"

#include "numerics/simd_math.hpp"

namespace apertura::detail::APERTURA_ISA {
namespace {

/// One complex number, at any address.
using Pair = double __attribute__((vector_size(16), aligned(8), may_alias));

constexpr Count pairs_per_vector = lanes / 2;
/// Points whose taps are computed together: enough polynomials at once to hide their latency.
constexpr Count group = 4 * lanes;

struct TapValues {
  alignas(64) double at[widest_window][group];

  void fill(const Taps& taps, const double* places, Count count) {
    Batch s[4];
    Batch z[4];
#pragma GCC unroll 4
    for (Count v = 0; v < 4; ++v) {
      s[v] = load_some(places + v * lanes, count - v * lanes);
      z[v] = s[v] * s[v];
    }
    for (Count i = 0; 2 * i < taps.width; ++i) {
      const Batch even_lead(taps.even[i][taps.terms - 1]);
      const Batch odd_lead(taps.odd[i][taps.terms - 1]);
      Batch even[4] = {even_lead, even_lead, even_lead, even_lead};
      Batch odd[4] = {odd_lead, odd_lead, odd_lead, odd_lead};
      for (Count term = taps.terms - 2; term >= 0; --term) {
#pragma GCC unroll 4
        for (Count v = 0; v < 4; ++v) {
          even[v] = xsimd::fma(even[v], z[v], Batch(taps.even[i][term]));
          odd[v] = xsimd::fma(odd[v], z[v], Batch(taps.odd[i][term]));
        }
      }
#pragma GCC unroll 4
      for (Count v = 0; v < 4; ++v) {
        (even[v] - s[v] * odd[v]).store_unaligned(at[taps.width - 1 - i] + v * lanes);
        (even[v] + s[v] * odd[v]).store_unaligned(at[i] + v * lanes);
      }
    }
  }
};

/// Lines are accessed in aligned vectors, which may start before the window does.
constexpr Count vectors_for(Count width) {
  return (width + 2 * pairs_per_vector - 2) / pairs_per_vector;
}

template <Count width>
[[gnu::always_inline]] inline Pair along_x(const Pair* samples, const TapValues& x, Count p) {
  Pair sums[2] = {samples[0] * x.at[0][p], samples[1] * x.at[1][p]};
#pragma GCC unroll 16
  for (Count i = 2; i < width; ++i) sums[i % 2] += samples[i] * x.at[i][p];
  return sums[0] + sums[1];
}

template <Count width>
void gather_group(const TableShape& shape, const double* table, const Count* offset, Count count,
                  const TapValues& x, const TapValues& y, Pair* values) {
  if (shape.size_y == 1) {
    for (Count p = 0; p < count; ++p) {
      values[p] = along_x<width>(reinterpret_cast<const Pair*>(table) + offset[p], x, p);
    }
    return;
  }
  constexpr Count vectors = vectors_for(width);
  const Count stride = 2 * shape.stride;
  alignas(64) double lines[group][vectors * lanes];
  for (Count p = 0; p < count; ++p) {
    const double* line = table + 2 * (offset[p] & -pairs_per_vector);
    Batch sums[vectors];
#pragma GCC unroll 16
    for (Count v = 0; v < vectors; ++v) sums[v] = load(line + v * lanes) * Batch(y.at[0][p]);
    for (Count j = 1; j < width; ++j) {
      line += stride;
      const Batch tap(y.at[j][p]);
#pragma GCC unroll 16
      for (Count v = 0; v < vectors; ++v)
        sums[v] = xsimd::fma(load(line + v * lanes), tap, sums[v]);
    }
#pragma GCC unroll 16
    for (Count v = 0; v < vectors; ++v) sums[v].store_unaligned(lines[p] + v * lanes);
  }
  for (Count p = 0; p < count; ++p) {
    const Count skew = offset[p] & (pairs_per_vector - 1);
    values[p] = along_x<width>(reinterpret_cast<const Pair*>(lines[p]) + skew, x, p);
  }
}

template <Count vectors>
void scatter_group(Count width, const TableShape& shape, double* table, const Count* offset,
                   Count count, const TapValues& x, const TapValues& y, const Pair* values) {
  // All lines are written first: a vector load straight after narrower stores would stall.
  alignas(64) double lines[group][vectors * lanes] = {};
  for (Count p = 0; p < count; ++p) {
    Pair* line = reinterpret_cast<Pair*>(lines[p]) + (offset[p] & (pairs_per_vector - 1));
    const Pair value = values[p];
    for (Count i = 0; i < width; ++i) line[i] = value * x.at[i][p];
  }
  const bool is_line = shape.size_y == 1;
  const Count stride = 2 * shape.stride;
  for (Count p = 0; p < count; ++p) {
    double* line = table + 2 * (offset[p] & -pairs_per_vector);
    Batch share[vectors];
#pragma GCC unroll 16
    for (Count v = 0; v < vectors; ++v) share[v] = load(lines[p] + v * lanes);
    for (Count j = 0; j < (is_line ? 1 : width); ++j, line += stride) {
      const Batch tap(is_line ? 1.0 : y.at[j][p]);
#pragma GCC unroll 16
      for (Count v = 0; v < vectors; ++v) {
        xsimd::fma(share[v], tap, load(line + v * lanes)).store_unaligned(line + v * lanes);
      }
    }
  }
}

using GatherGroup = decltype(&gather_group<3>);
using ScatterGroup = decltype(&scatter_group<3>);

template <Count width = widest_window>
GatherGroup gather_for(Count wanted) {
  if constexpr (width > 3) {
    if (wanted < width) return gather_for<width - 1>(wanted);
  }
  return gather_group<width>;
}

template <Count width = widest_window>
ScatterGroup scatter_for(Count wanted) {
  if constexpr (width > 3) {
    if (wanted < width) return scatter_for<width - 1>(wanted);
  }
  return scatter_group<vectors_for(width)>;
}

/// Calls visit(first, count, x, y) with the taps of each group of points.
template <class Visit>
void for_each_group(const Taps& taps, const TableShape& shape, const Stencils& stencils,
                    const Visit& visit) {
  TapValues x;
  TapValues y;
  for (Count first = 0; first < stencils.count; first += group) {
    const Count count = stencils.count - first < group ? stencils.count - first : group;
    x.fill(taps, stencils.s_x + first, count);
    if (shape.size_y > 1) y.fill(taps, stencils.s_y + first, count);
    visit(first, count, x, y);
  }
}

/// Stores the place within the cell and returns the first sample, within one period.
Batch first_sample(double* coordinate, Count width, Count period) {
  const Batch size(static_cast<double>(period));
  const Batch start = load(coordinate) - Batch(0.5 * static_cast<double>(width - 1));
  const Batch first = round_to_integer(start);
  (Batch(2.0) * (start - first)).store_unaligned(coordinate);
  const Batch turns = (first + Batch(0.5)) * Batch(1 / static_cast<double>(period)) - Batch(0.5);
  return first - size * round_to_integer(turns);
}

}  // namespace

void locate(Count width, const TableShape& shape, Count count, double* x, double* y,
            Count* offset) {
  const Batch stride(static_cast<double>(shape.stride));
  for (Count i = 0; i < count; i += lanes) {
    Batch first = first_sample(x + i, width, shape.size_x);
    if (shape.size_y > 1) first += stride * first_sample(y + i, width, shape.size_y);
    double firsts[lanes];
    first.store_unaligned(firsts);
    for (Count p = 0; p < lanes; ++p) offset[i + p] = static_cast<Count>(firsts[p]);
  }
}

void gather(const Taps& taps, const TableShape& shape, const double* table,
            const Stencils& stencils, double* values) {
  const GatherGroup gather_some = gather_for(taps.width);
  for_each_group(taps, shape, stencils, [&](Count first, Count count, auto& x, auto& y) {
    gather_some(shape, table, stencils.offset + first, count, x, y,
                reinterpret_cast<Pair*>(values) + first);
  });
}

void scatter(const Taps& taps, const TableShape& shape, double* table, const Stencils& stencils,
             const double* values) {
  const ScatterGroup scatter_some = scatter_for(taps.width);
  for_each_group(taps, shape, stencils, [&](Count first, Count count, auto& x, auto& y) {
    scatter_some(taps.width, shape, table, stencils.offset + first, count, x, y,
                 reinterpret_cast<const Pair*>(values) + first);
  });
}

void blend_lines(const double* first, Count stride, const double* factors, Count count,
                 double* line) {
  for (Count i = 0; i < 2 * stride; i += lanes) {
    Batch sum(0.0);
    for (Count j = 0; j < count; ++j) {
      sum = xsimd::fma(load(first + 2 * j * stride + i), Batch(factors[j]), sum);
    }
    sum.store_unaligned(line + i);
  }
}

void inverse_sinhc(double beta, double stretch, double scale, Count count, double* x) {
  for (Count i = 0; i < count; i += lanes) {
    const Batch a = load_some(x + i, count - i) * Batch(stretch);
    const Batch r = xsimd::sqrt(Batch(beta * beta) - a * a);
    const Batch growth = xsimd::exp(a * a / (Batch(beta) + r));  // beta - r, without cancellation
    const Batch result = Batch(scale) * r * growth / (Batch(1.0) - xsimd::exp(Batch(-2.0) * r));
    store_some(x + i, result, count - i);
  }
}

}  // namespace apertura::detail::APERTURA_ISA
