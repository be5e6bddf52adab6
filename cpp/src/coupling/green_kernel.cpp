#include "coupling/green_kernel.hpp"

#include "numerics/simd_math.hpp"

namespace apertura::detail::APERTURA_ISA {
namespace {

constexpr double inverse_pi = 0.31830988618379067154;

/// Fills the real and the imaginary part.
inline void green(const Batch (&point)[3], const double* source, double k, Batch (&value)[2]) {
  Batch squared(0.0);
  for (int c = 0; c < 3; ++c) {
    const Batch step = point[c] - Batch(source[c]);
    squared = xsimd::fma(step, step, squared);
  }
  const Batch range = xsimd::sqrt(squared);
  const SinCos wave = sincos_pi(range * Batch(k * inverse_pi));
  const auto apart = squared > Batch(0.0);
  const Batch inverse = Batch(1.0) / xsimd::select(apart, range, Batch(1.0));
  value[0] = xsimd::select(apart, wave.cos * inverse, Batch(0.0));
  value[1] = -xsimd::select(apart, wave.sin * inverse, Batch(k));
}

}  // namespace

void green_column(const double* points, Count count, const double* source, double k,
                  double* values) {
  for (Count first = 0; first < count; first += lanes) {
    const Count left = count - first;
    Batch point[3];
    for (int c = 0; c < 3; ++c) point[c] = load_some(points + c * count + first, left);
    Batch value[2];
    green(point, source, k, value);
    double parts[2][lanes];
    for (int part = 0; part < 2; ++part) value[part].store_unaligned(parts[part]);
    for (Count i = 0; i < lanes && i < left; ++i) {
      values[2 * (first + i)] = parts[0][i];
      values[2 * (first + i) + 1] = parts[1][i];
    }
  }
}

void triangle_column(const double* nodes, Count count, const double* source, double k,
                     double* values) {
  // A node lies half way from the centroid to its corner. With u_p = node p - centroid, the
  // function of corner i has the weight (u_p - 2 u_i) / 6 there, and the u_p sum to zero.
  double v[3][3];
  for (int c = 0; c < 3; ++c) {
    const double centroid = (source[c] + source[3 + c] + source[6 + c]) / 3;
    for (int q = 0; q < 3; ++q) v[q][c] = (source[3 * q + c] - centroid) / 6;
  }
  for (Count first = 0; first < count; first += lanes) {
    const Count left = count - first;
    Batch u[3][3];
    Batch g[3][3][2];
    for (int p = 0; p < 3; ++p) {
      for (int c = 0; c < 3; ++c) u[p][c] = load_some(nodes + (3 * p + c) * count + first, left);
      for (Count q = 0; q < 3; ++q) green(u[p], source + 3 * q, k, g[p][q]);
    }
    for (int c = 0; c < 3; ++c) {
      const Batch centroid = (u[0][c] + u[1][c] + u[2][c]) * Batch(1.0 / 3);
      for (auto& node : u) node[c] = (node[c] - centroid) * Batch(1.0 / 6);
    }
    Batch dot[3][3];
    for (int p = 0; p < 3; ++p) {
      for (int q = 0; q < 3; ++q) {
        dot[p][q] = u[p][0] * Batch(v[q][0]) + u[p][1] * Batch(v[q][1]) + u[p][2] * Batch(v[q][2]);
      }
    }
    for (int part = 0; part < 2; ++part) {
      Batch rows[3];
      Batch columns[3];
      Batch common(0.0);
      for (int i = 0; i < 3; ++i) {
        rows[i] = g[i][0][part] + g[i][1][part] + g[i][2][part];
        columns[i] = g[0][i][part] + g[1][i][part] + g[2][i][part];
        for (int j = 0; j < 3; ++j) common = xsimd::fma(g[i][j][part], dot[i][j], common);
      }
      const Batch total = rows[0] + rows[1] + rows[2];
      common -= total * Batch(1 / (9 * k * k));
      for (int i = 0; i < 3; ++i) {
        const Batch of_test =
            dot[i][0] * columns[0] + dot[i][1] * columns[1] + dot[i][2] * columns[2];
        for (int j = 0; j < 3; ++j) {
          const Batch of_source = dot[0][j] * rows[0] + dot[1][j] * rows[1] + dot[2][j] * rows[2];
          const Batch value =
              common - Batch(2.0) * (of_test + of_source) + Batch(4.0) * dot[i][j] * total;
          store_some(values + (2 * (3 * j + i) + part) * count + first, value, left);
        }
      }
    }
  }
}

}  // namespace apertura::detail::APERTURA_ISA
