// The power that two elements of an array radiate together.
#pragma once

#include "array/arrangement.hpp"
#include "array/filon.hpp"
#include "array/lune.hpp"
#include "radiation/basis.hpp"

namespace apertura::detail {

/// Up to block_size differences of positions, in radians.
using Offsets = Eigen::Array<double, Eigen::Dynamic, 3, Eigen::ColMajor, block_size, 3>;

/// The integral of E_a . conj(E_b) exp(j k r_hat . (p_a - p_b)) / (2 eta), in watts: the radiated
/// power is the sum of w_a conj(w_b) times this over all pairs.
class MutualPower {
 public:
  /// Chooses a method for so many pairs, but does no work yet. The array must outlive it.
  MutualPower(const Arrangement& array, double pairs);

  /// A rough time for all the pairs; infinity if no method applies.
  double seconds() const { return seconds_; }

  /// Call once before evaluate().
  void prepare();

  /// Of one value, relative to the power of one element.
  double error() const;

  /// Between element `a` and the elements from `first_b` on, which lie at p_a - offsets.
  /// Where all elements share a rotation, any indices will do.
  ComplexBlock evaluate(Index a, Index first_b, const Offsets& offsets) const;

 private:
  Complex overlap(const Matrix3& a, const Matrix3& b, const Vector3& offset) const;
  double lune_seconds(double distance) const;

  const Arrangement& array_;
  double seconds_ = 0;
  double filon_seconds_ = 0;
  bool needs_filon_ = false;
  /// Set if a table for a plane is worth trying.
  std::optional<Vector3> normal_;
  Index harmonics_ = 0;
  std::optional<LuneRule> lune_;
  std::optional<RingIntegrals> rings_;
  std::optional<PlanarOverlap> table_;
};

/// True if the pattern has kinks that are not among the edges of its outline.
bool has_kinks(const Antenna& element);

/// A rough time for an element's field in one direction.
double field_seconds(const Antenna& element);

}  // namespace apertura::detail
