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

/// The angle of a unit vector in [0, 2 pi]. Its half is turned to within pi / 4 of zero.
inline Batch angle_of(Batch x, Batch y) {
  const Batch half_turn(3.141592653589793);
  const Batch small = Batch(2.0) * xsimd::atan(y / (Batch(1.0) + xsimd::abs(x)));
  const Batch wrapped = xsimd::select(small < Batch(0.0), small + half_turn + half_turn, small);
  return xsimd::select(x < Batch(0.0), half_turn - small, wrapped);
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
    const Node swapped{value[2], value[3], -value[0], -value[1]};
    store(point.cosine * value + point.sine * swapped, first + 2 * point.target,
          second + 2 * point.target);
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

void turn_angles(const DirectionTrig& given, const double* frame, const TurnedAngles& turned) {
  const Batch degrees_per_radian(57.29577951308232);
  for (Count i = 0; i < given.count; i += lanes) {
    const Count left = given.count - i;
    const Batch sin_theta = load_some(given.sin_theta + i, left);
    const Batch cos_theta = load_some(given.cos_theta + i, left);
    const Batch sin_phi = load_some(given.sin_phi + i, left);
    const Batch cos_phi = load_some(given.cos_phi + i, left);
    Batch radial[3];
    Batch down[3];
    Batch across[3];
    for (int k = 0; k < 3; ++k) {
      const double* axis = frame + 3 * k;
      const Batch outward = Batch(axis[0]) * cos_phi + Batch(axis[1]) * sin_phi;
      radial[k] = sin_theta * outward + Batch(axis[2]) * cos_theta;
      down[k] = cos_theta * outward - Batch(axis[2]) * sin_theta;
      across[k] = Batch(axis[1]) * cos_phi - Batch(axis[0]) * sin_phi;
    }
    const Batch ring = xsimd::sqrt(radial[0] * radial[0] + radial[1] * radial[1]);
    const auto is_off_pole = ring > Batch(1e-150);
    const Batch scale = Batch(1.0) / xsimd::max(ring, Batch(1e-150));
    const Batch x = xsimd::select(is_off_pole, radial[0] * scale, Batch(1.0));
    const Batch y = xsimd::select(is_off_pole, radial[1] * scale, Batch(0.0));
    store_some(turned.theta + i, angle_of(radial[2], ring) * degrees_per_radian, left);
    store_some(turned.phi + i, angle_of(x, y) * degrees_per_radian, left);
    store_some(turned.sine + i, x * down[1] - y * down[0], left);
    store_some(turned.cosine + i, x * across[1] - y * across[0], left);
  }
}

}  // namespace apertura::detail::APERTURA_ISA
