// The overlap of two analytic elements that are not far apart.
//
// About the pole where their horizons cross, the part of the sphere that both light is a
// rectangle in theta and phi with a smooth integrand, so a product rule converges exponentially.
#pragma once

#include "apertura/radiation/antenna.hpp"
#include "array/element_kernel.hpp"

namespace apertura::detail {

class LuneRule {
 public:
  LuneRule(const ElementModel& model, const Outline& outline);

  /// About how many directions a pair takes at `distance` radians; infinity if too many.
  double size(double distance) const;

  /// The integral of E_a . conj(E_b) exp(j r_hat . offset), with the offset in radians.
  Complex overlap(const Matrix3& a, const Matrix3& b, const Vector3& offset) const;

 private:
  Index node_count(double distance, double span) const;

  ElementModel model_;
  double degree_;
  bool is_one_sided_;
  bool is_graded_;
};

}  // namespace apertura::detail
