#include "coupling/green_kernel.hpp"

#include "numerics/simd_math.hpp"

namespace apertura::detail::APERTURA_ISA {
namespace {

constexpr double inverse_pi = 0.31830988618379067154;

inline Batch inverse_root(Batch x) {
#ifdef __AVX512F__
  // The divider would set the pace; a fourth-order step takes the 14-bit estimate to all digits.
  const Batch y = _mm512_maskz_rsqrt14_pd(0xFF, x);
  const Batch e = xsimd::fnma(x * y, y, Batch(1.0));
  const Batch series = xsimd::fma(xsimd::fma(e, Batch(0.3125), Batch(0.375)), e, Batch(0.5));
  return xsimd::fma(y * e, series, y);
#else
  return Batch(1.0) / xsimd::sqrt(x);
#endif
}

/// The floor gives the sine term its limit at R = 0.
constexpr double least_square = 1e-200;

struct Range {
  Batch squared;
  Batch inverse;
};

inline Range range_between(const Batch (&point)[3], const double* source) {
  Batch squared(least_square);
  for (int c = 0; c < 3; ++c) {
    const Batch step = point[c] - Batch(source[c]);
    squared = xsimd::fma(step, step, squared);
  }
  return {squared, inverse_root(squared)};
}

/// cos(kR) / R and sin(kR) / R: the real part of g, and minus its imaginary part.
[[gnu::always_inline]] inline void green(const Range& range, double k, Batch (&value)[2]) {
  const auto& [squared, inverse] = range;
  const SinCos wave = sincos_pi(squared * Batch(k * inverse_pi) * inverse);
  value[0] = xsimd::select(squared > Batch(least_square), wave.cos * inverse, Batch(0.0));
  value[1] = wave.sin * inverse;
}

/// Adds the first `count` of the complex numbers to the pairs at `to`.
inline void add_pairs(double* to, Batch real, Batch imaginary, Count count) {
  double parts[2][lanes];
  real.store_unaligned(parts[0]);
  imaginary.store_unaligned(parts[1]);
  const auto add = [&](Count length) {
    for (Count i = 0; i < length; ++i) {
      to[2 * i] += parts[0][i];
      to[2 * i + 1] += parts[1][i];
    }
  };
  // With a constant length the loop becomes two shuffles.
  if (count >= lanes) return add(lanes);
  add(count);
}

inline void load_points(const double* points, Count count, Count first, Batch (&point)[3]) {
  for (int c = 0; c < 3; ++c) point[c] = load_some(points + c * count + first, count - first);
}

}  // namespace

void green_column(const double* points, Count count, const double* source, double k,
                  double* values) {
  for (Count i = 0; i < 2 * count; ++i) values[i] = 0;
  for (Count first = 0; first < count; first += lanes) {
    Batch point[3];
    load_points(points, count, first, point);
    Batch value[2];
    green(range_between(point, source), k, value);
    add_pairs(values + 2 * first, value[0], -value[1], count - first);
  }
}

void add_potentials(const PointCopies& copies, double k, double scale, const double* moments,
                    Count columns, double* potentials) {
  constexpr Count strip = 160;
  const Count count = copies.count;
  const double* turn = copies.rotation;
  for (Count from = 0; from < count; from += strip) {
    const Count length = count - from < strip ? count - from : strip;
    double sources[strip][3];
    for (Count j = 0; j < length; ++j) {
      const double* point = copies.points + from + j;
      for (int c = 0; c < 3; ++c) {
        sources[j][c] = copies.shift[c] + turn[c] * point[0] + turn[3 + c] * point[count] +
                        turn[6 + c] * point[2 * count];
      }
    }
    for (Count first = 0; first < count; first += lanes) {
      Batch point[3];
      load_points(copies.points, count, first, point);
      Batch g[strip][2];
      for (Count j = 0; j < length; ++j) green(range_between(point, sources[j]), k, g[j]);
      for (Count column = 0; column < columns; ++column) {
        // j g = sine + j cosine.
        Batch real[4] = {Batch(0.0), Batch(0.0), Batch(0.0), Batch(0.0)};
        Batch imaginary[4] = {Batch(0.0), Batch(0.0), Batch(0.0), Batch(0.0)};
        for (Count j = 0; j < length; ++j) {
          for (int c = 0; c < 4; ++c) {
            const double* moment = moments + 2 * ((4 * column + c) * count + from + j);
            const Batch a(moment[0]);
            const Batch b(moment[1]);
            real[c] = xsimd::fnma(g[j][0], b, xsimd::fma(g[j][1], a, real[c]));
            imaginary[c] = xsimd::fma(g[j][0], a, xsimd::fma(g[j][1], b, imaginary[c]));
          }
        }
        for (int c = 0; c < 4; ++c) {
          const auto turned = [&](const Batch(&v)[4]) {
            if (c == 3) return Batch(-scale) * v[3];
            return Batch(scale) *
                   (Batch(turn[c]) * v[0] + Batch(turn[3 + c]) * v[1] + Batch(turn[6 + c]) * v[2]);
          };
          add_pairs(potentials + 2 * ((4 * column + c) * count + first), turned(real),
                    turned(imaginary), count - first);
        }
      }
    }
  }
}

void add_reactions(const TestTriangle* tests, Count count, const double* sources, double k,
                   double* sums) {
  // A node lies half way from the centroid to its corner. With u_p = node p - centroid, the
  // function of corner i has the weight (u_p - 2 u_i) / 6 there, and the u_p sum to zero.
  Batch nodes[3][3];
  Batch offsets[3][3];
  for (int c = 0; c < 3; ++c) {
    for (int q = 0; q < 3; ++q) nodes[q][c] = load(sources + (3 * q + c) * lanes);
    const Batch centroid = (nodes[0][c] + nodes[1][c] + nodes[2][c]) * Batch(1.0 / 3);
    for (int q = 0; q < 3; ++q) offsets[q][c] = (nodes[q][c] - centroid) * Batch(1.0 / 6);
  }
  const Batch charge(1 / (9 * k * k));
  Range ranges[3][3];
  for (int pair = 0; pair < 9; ++pair) {
    ranges[pair / 3][pair % 3] = range_between(nodes[pair % 3], tests->nodes[pair / 3]);
  }
  for (const TestTriangle* test = tests; test != tests + count; ++test) {
    // The divider finds the next triangle's ranges while the other units sum this one's series.
    const TestTriangle* next = test + 1 == tests + count ? test : test + 1;
    Batch g[3][3][2];
    Batch dot[3][3];
#pragma GCC unroll 1
    for (int p = 0; p < 3; ++p) {
      const double* u = test->offsets[p];
#pragma GCC unroll 3
      for (int q = 0; q < 3; ++q) {
        green(ranges[p][q], k, g[p][q]);
        ranges[p][q] = range_between(nodes[q], next->nodes[p]);
        dot[p][q] =
            Batch(u[0]) * offsets[q][0] + Batch(u[1]) * offsets[q][1] + Batch(u[2]) * offsets[q][2];
      }
    }
#pragma GCC unroll 2
    for (int part = 0; part < 2; ++part) {
      Batch rows[3];
      Batch columns[3];
      Batch of_source[3];
      for (int i = 0; i < 3; ++i) {
        rows[i] = g[i][0][part] + g[i][1][part] + g[i][2][part];
        columns[i] = g[0][i][part] + g[1][i][part] + g[2][i][part];
      }
      const Batch total = rows[0] + rows[1] + rows[2];
      Batch common = -total * charge;
      for (int j = 0; j < 3; ++j) {
        of_source[j] = dot[0][j] * rows[0] + dot[1][j] * rows[1] + dot[2][j] * rows[2];
        common += g[0][j][part] * dot[0][j] + g[1][j][part] * dot[1][j] + g[2][j][part] * dot[2][j];
      }
#pragma GCC unroll 3
      for (int i = 0; i < 3; ++i) {
        const Batch of_test =
            dot[i][0] * columns[0] + dot[i][1] * columns[1] + dot[i][2] * columns[2];
        const Batch shared = xsimd::fnma(Batch(2.0), of_test, common);
        const Batch sign(test->signs[i]);
        for (int j = 0; j < 3; ++j) {
          const Batch value = xsimd::fma(dot[i][j], Batch(4.0) * total,
                                         xsimd::fnma(Batch(2.0), of_source[j], shared));
          // j g = sine + j cosine.
          double* sum = sums + (6 * test->unknowns[i] + 2 * j + 1 - part) * lanes;
          xsimd::fma(sign, value, load(sum)).store_unaligned(sum);
        }
      }
    }
  }
}

void move_reactions(double* sums, Count rows, const SourceSide* sides) {
  for (Count first = 0; first < 2 * rows; first += lanes) {
    const Count count = 2 * rows - first;
    for (Count j = 0; j < 3; ++j) {
      alignas(64) double by_row[lanes][lanes];
#pragma GCC unroll 8
      for (Count i = 0; i < lanes; ++i) {
        double* sum = sums + (3 * first + 6 * (i / 2) + 2 * j + i % 2) * lanes;
        load(sum).store_unaligned(by_row[i]);
        Batch(0.0).store_unaligned(sum);
      }
      alignas(64) double by_source[lanes * lanes];
#pragma GCC unroll 1
      for (Count t = 0; t < lanes; ++t) {
        for (Count i = 0; i < lanes; ++i) by_source[t * lanes + i] = by_row[i][t];
      }
      for (Count t = 0; t < lanes; ++t) {
        const SourceSide& side = sides[j * lanes + t];
        if (side.column == nullptr) continue;
        double* to = side.column + first;
        __builtin_prefetch(to + 32);
        Batch value = Batch(side.factor) * load(by_source + t * lanes);
        if (!side.is_first) value += load_some(to, count);
        store_some(to, value, count);
      }
    }
  }
}

}  // namespace apertura::detail::APERTURA_ISA
