// The overlap of two elements at any distance, at a cost that does not grow with it.
//
// About the line that joins them the phase depends on t = cos(theta) alone. The integral around
// each ring is fitted in t by Legendre series on panels, and the integral of P_l(t) exp(j x t)
// is 2 j^l j_l(x). This is Filon's method.
#pragma once

#include "array/rings.hpp"

namespace apertura::detail {

/// The integral of E_a . conj(E_b) exp(j r_hat . offset), with the offset in radians.
Complex filon_overlap(const RingIntegrals& rings, const Matrix3& a, const Matrix3& b,
                      const Vector3& offset);

struct FilonPanel {
  double middle;
  double half;
};

/// The same for elements of one rotation in one plane, with the fits shared by all offsets as a
/// Fourier series in the offset's azimuth. Any edge of the element must lie in that plane.
class PlanarOverlap {
 public:
  /// Nothing is returned if the series has not converged by `harmonics`.
  static std::optional<PlanarOverlap> fit(const RingIntegrals& rings, const Matrix3& rotation,
                                          const Vector3& normal, Index harmonics);

  Complex operator()(const Vector3& offset) const;

 private:
  Matrix3 frame_;
  std::vector<FilonPanel> panels_;
  /// A row per panel and degree; the columns go with 1, cos phi, sin phi, cos 2 phi and so on.
  RealMatrix series_;
};

}  // namespace apertura::detail
