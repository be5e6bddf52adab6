#include "numerics/spline_kernel.hpp"

#include "numerics/simd_math.hpp"

namespace apertura::detail::APERTURA_ISA {
namespace {

using Node = double __attribute__((vector_size(32), aligned(8), may_alias));

inline void store(const Node& value, double* first, double* second) {
  first[0] = value[0];
  first[1] = value[1];
  second[0] = value[2];
  second[1] = value[3];
}

inline void weights_at(const SplinePiece& piece, double t, double* weights) {
  for (Count i = 0; i < spline_taps; i += lanes) {
    Batch sum = load(piece.powers[spline_taps - 1] + i);
    for (Count p = spline_taps - 2; p >= 0; --p) {
      sum = xsimd::fma(sum, Batch(t), load(piece.powers[p] + i));
    }
    sum.store_unaligned(weights + i);
  }
}

}  // namespace

void spline_points(const double* nodes, Count stride, const SplinePoint* points, Count count,
                   double* first, double* second) {
  constexpr Count batches = 4 * spline_taps / lanes;
  for (Count n = 0; n < count; ++n) {
    const SplinePoint& point = points[n];
    double down[8];
    double across[8];
    weights_at(*point.row, point.row_t, down);
    weights_at(*point.column, point.column_t, across);
    const double* corner = nodes + point.row->first * stride + 4 * point.column->first;
    double line[4 * spline_taps];
    for (Count b = 0; b < batches; ++b) {
      Batch sum = Batch(down[0]) * load(corner + b * lanes);
      for (Count i = 1; i < spline_taps; ++i) {
        sum = xsimd::fma(Batch(down[i]), load(corner + i * stride + b * lanes), sum);
      }
      sum.store_unaligned(line + b * lanes);
    }
    const auto* mixed = reinterpret_cast<const Node*>(line);
    Node value = across[0] * mixed[0];
    for (Count j = 1; j < spline_taps; ++j) value += across[j] * mixed[j];
    store(value * point.factor, first + 2 * n, second + 2 * n);
  }
}

void spline_row(const double* nodes, Count stride, const SplineTaps& row, const SplineTaps* columns,
                Count count, double* __restrict line, double* first, double* second) {
  const double* top = nodes + row.first * stride;
  for (Count k = 0; k < stride; ++k) {
    double sum = 0;
    for (Count i = 0; i < spline_taps; ++i) sum += row.weights[i] * top[i * stride + k];
    line[k] = sum;
  }
  for (Count n = 0; n < count; ++n) {
    const SplineTaps& column = columns[n];
    const auto* mixed = reinterpret_cast<const Node*>(line + 4 * column.first);
    Node value = column.weights[0] * mixed[0];
    for (Count j = 1; j < spline_taps; ++j) value += column.weights[j] * mixed[j];
    store(value, first + 2 * n, second + 2 * n);
  }
}

void atan2_degrees(const double* y, const double* x, Count count, double* degrees) {
  constexpr double degrees_per_radian = 57.29577951308232;
  for (Count i = 0; i < count; i += lanes) {
    const Batch angle = xsimd::atan2(load_some(y + i, count - i), load_some(x + i, count - i));
    store_some(degrees + i, angle * Batch(degrees_per_radian), count - i);
  }
}

}  // namespace apertura::detail::APERTURA_ISA
