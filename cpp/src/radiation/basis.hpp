// The sines and cosines of directions, handed out in blocks that stay in cache.
#pragma once

#include <functional>
#include <mutex>

#include "apertura/radiation/directions.hpp"
#include "numerics/trig_kernel.hpp"

namespace apertura {

struct Directions::Data {
  enum class Kind { grid, angles, vectors };
  Kind kind = Kind::angles;
  /// Of a list of vectors: filled on first use.
  mutable RealVector theta, phi;
  mutable std::once_flag angles_filled;
  /// Of a grid's axes.
  RealVector sin_theta, cos_theta, sin_phi, cos_phi;
  Positions vectors;
  /// Of a list of angles: `theta` and `phi`, or borrowed arrays that those are filled from on use.
  const double* listed_theta = nullptr;
  const double* listed_phi = nullptr;
  Index listed = 0;

  /// Directions::list without the copy. The arrays must outlive every copy of the result.
  static Directions borrow(const Eigen::Map<const RealVector>& theta,
                           const Eigen::Map<const RealVector>& phi);
};

namespace detail {

inline constexpr Index block_size = 256;

/// Up to block_size values, on the stack.
using Block = Eigen::Array<double, Eigen::Dynamic, 1, Eigen::ColMajor, block_size, 1>;
using ComplexBlock = Eigen::Array<Complex, Eigen::Dynamic, 1, Eigen::ColMajor, block_size, 1>;

/// `count` <= block_size directions from `begin` on.
struct Basis {
  Basis(const Directions& directions, Index begin, Index count);

  /// The component of a fixed vector along r_hat, theta_hat and phi_hat.
  Block radial(const Vector3& v) const {
    return sin_theta * (v.x() * cos_phi + v.y() * sin_phi) + v.z() * cos_theta;
  }
  Block along_theta(const Vector3& v) const {
    return cos_theta * (v.x() * cos_phi + v.y() * sin_phi) - v.z() * sin_theta;
  }
  Block along_phi(const Vector3& v) const { return v.y() * cos_phi - v.x() * sin_phi; }

  DirectionTrig trig() const {
    return {sin_theta.data(), cos_theta.data(), sin_phi.data(), cos_phi.data(), count};
  }

  Index begin;
  Index count;
  Block sin_theta, cos_theta, sin_phi, cos_phi;
};

/// Visits all directions, in parallel.
void for_each_basis(const Directions& directions, const std::function<void(const Basis&)>& visit);

struct SinCosBlock {
  Block sin;
  Block cos;
};

/// SIMD sine and cosine of a block of radians.
SinCosBlock sincos(const Block& radians);

/// exp(j radians).
ComplexBlock phasors(const Block& radians);

}  // namespace detail
}  // namespace apertura
