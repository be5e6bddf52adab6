// Integrals of the product of two elements' fields around rings of the sphere.
#pragma once

#include "apertura/radiation/antenna.hpp"

namespace apertura::detail {

/// Two rotations, seen from a frame whose z axis is the axis of the rings.
struct TurnedPair {
  TurnedPair(const Matrix3& a, const Matrix3& b, const Vector3& axis);

  Matrix3 first;
  Matrix3 second;
};

class RingIntegrals {
 public:
  /// Finds by trial how many nodes a ring needs, for pairs that are both turned by `a`, or if
  /// not `is_alike`, for any pairs.
  RingIntegrals(std::shared_ptr<const Antenna> element, const Matrix3& a, bool is_alike);

  /// The integral over phi of E_first . conj(E_second), at each cos(theta) in `heights`.
  ComplexVector integrals(const TurnedPair& pair, const RealVector& heights) const;

  /// The heights, ascending from -1 to 1, between which the integrals are smooth.
  std::vector<double> breaks(const TurnedPair& pair) const;

  bool has_edges() const { return !edges_.empty(); }

  /// About the integral of one element's |E|^2 over the sphere.
  double scale() const { return scale_; }

  /// Relative to the scale.
  double error() const { return error_; }

 private:
  std::vector<Vector3> edges_of(const TurnedPair& pair) const;

  std::shared_ptr<const Antenna> element_;
  std::vector<Vector3> edges_;
  std::optional<Vector3> front_;
  Index nodes_ = 0;
  double scale_ = 0;
  double error_ = 0;
};

/// The highest harmonic of an antenna's field about its origin.
double degree_about_origin(const Outline& outline, double frequency);

}  // namespace apertura::detail
