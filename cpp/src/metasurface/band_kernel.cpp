#include "metasurface/band_kernel.hpp"

#include "numerics/simd_math.hpp"

namespace apertura::detail::APERTURA_ISA {
namespace {

/// The doubles that a ring has per angle.
constexpr Count pair = 2 * lanes;
/// Values by which reading runs ahead: the hardware's own prefetch stops at every page.
constexpr Count lookahead = 256;

struct Pair {
  Batch re;
  Batch im;
};

inline Pair load_pair(const double* from) { return {load(from), load(from + lanes)}; }

/// For values that come from main memory.
inline Pair stream_pair(const double* from) {
  __builtin_prefetch(from + lookahead);
  __builtin_prefetch(from + lookahead + lanes);
  return load_pair(from);
}

inline void store_pair(double* to, Batch re, Batch im) {
  re.store_unaligned(to);
  im.store_unaligned(to + lanes);
}

/// j conj(a) b
inline Pair turned_product(const Pair& a, const Pair& b) {
  return {a.im * b.re - a.re * b.im, a.re * b.re + a.im * b.im};
}

}  // namespace

#ifdef APERTURA_POCKETFFT
void fft_ring(const FftPlan& plan, double* ring, bool forward) {
  using Vector = double __attribute__((vector_size(sizeof(Batch))));
  plan.exec(reinterpret_cast<pocketfft::detail::cmplx<Vector>*>(ring), 1.0, forward);
}
#endif

void spread_harmonics(const double* harmonics, const Count* columns, Count count, Count angles,
                      double* ring) {
  for (Count i = 0; i < angles; ++i) store_pair(ring + i * pair, Batch(0.0), Batch(0.0));
  for (Count i = 0; i < count; ++i) {
    const Pair value = stream_pair(harmonics + i * pair);
    store_pair(ring + columns[i] * pair, value.re, value.im);
  }
}

void gather_harmonics(const double* ring, const Count* columns, Count count, const double* weights,
                      double* harmonics) {
  const Batch weight = load(weights);
  for (Count i = 0; i < count; ++i) {
    __builtin_prefetch(harmonics + i * pair + lookahead);
    __builtin_prefetch(harmonics + i * pair + lookahead + lanes);
    const Pair value = load_pair(ring + columns[i] * pair);
    store_pair(harmonics + i * pair, weight * value.re, weight * value.im);
  }
}

void apply_load(const double* isotropic, const double* anisotropic, const double* current,
                Count angles, double* field) {
  const Count length = angles * pair;
  const Pair zero{Batch(0.0), Batch(0.0)};
  for (Count i = 0; i < length; i += pair) {
    const Batch x = isotropic != nullptr ? stream_pair(isotropic + i).re : zero.re;
    const Pair w = anisotropic != nullptr ? stream_pair(anisotropic + i) : zero;
    const Pair a = stream_pair(current + i);
    const Pair b = stream_pair(current + length + i);
    store_pair(field + i, -(x * a.im + w.re * b.im + w.im * b.re),
               x * a.re + w.re * b.re - w.im * b.im);
    store_pair(field + length + i, w.im * a.re - x * b.im - w.re * a.im,
               x * b.re + w.re * a.re + w.im * a.im);
  }
}

void add_sensitivity(const double* left, const double* right, Count angles, bool isotropic,
                     double* sum) {
  const Count length = angles * pair;
  for (Count i = 0; i < length; i += pair) {
    const Pair with_a =
        turned_product(load_pair(left + (isotropic ? 0 : length) + i), stream_pair(right + i));
    const Pair with_b = turned_product(load_pair(left + (isotropic ? length : 0) + i),
                                       stream_pair(right + length + i));
    const Pair old = load_pair(sum + i);
    store_pair(sum + i, old.re + with_a.re + with_b.re,
               isotropic ? old.im : old.im + with_a.im - with_b.im);
  }
}

}  // namespace apertura::detail::APERTURA_ISA
