// Term-by-term sums of weighted phasors.
#pragma once

#include "numerics/simd.hpp"

namespace apertura::detail {

inline constexpr Count direct_block = 64;

/// Up to direct_block vectors; the phase of a term is pi times the dot product with its point.
struct DirectTargets {
  alignas(64) double x[direct_block];
  alignas(64) double y[direct_block];
  alignas(64) double z[direct_block];
  Count count;
};

struct DirectTerms {
  /// x, y, z of each point.
  const double* points;
  Count count;
  /// (re, im) pairs, with `stride` pairs from one column to the next.
  const double* weights;
  Count stride;
  Count columns;
};

/// The sums of w cos and w sin, kept apart so that they also give the opposite direction.
struct DirectSums {
  alignas(64) double cos_re[direct_block];
  alignas(64) double cos_im[direct_block];
  alignas(64) double sin_re[direct_block];
  alignas(64) double sin_im[direct_block];
};

/// Writes the weights times exp(j pi z common_z), with `stride` pairs from one column to the next.
/// If `mirrored`, as many columns with exp(-j pi z common_z) follow.
APERTURA_KERNEL(void lift_weights(const DirectTerms& terms, double common_z, bool mirrored,
                                  Count stride, double* lifted))

/// Adds to one DirectSums per column.
APERTURA_KERNEL(void add_terms(const DirectTerms& terms, const DirectTargets& targets,
                               DirectSums* sums))

}  // namespace apertura::detail
