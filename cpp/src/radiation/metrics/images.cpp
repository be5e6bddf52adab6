#include "radiation/metrics/images.hpp"

#include <cmath>

namespace apertura::detail {
namespace {

/// Follows the pattern while the beam turns about an axis, until `goes_on` refuses a magnitude.
template <class Test>
bool walk(const Probe& probe, const Vector3& beam, const Vector3& axis, double radians,
          Test goes_on) {
  const double steps = std::ceil(12 * probe.harmonics() * std::abs(radians) / pi) + 1;
  // Most walks fail within a lobe or two, so the stages start short.
  for (Index done = 0, stage = 64; static_cast<double>(done) < steps; stage *= 4) {
    std::vector<Vector3> points;
    for (Index i = 0; i < stage && static_cast<double>(done) < steps; ++i) {
      points.push_back(turned(beam, axis, radians * static_cast<double>(++done) / steps));
    }
    for (const double magnitude : probe.magnitudes(points)) {
      if (!goes_on(magnitude)) return false;
    }
  }
  return true;
}

}  // namespace

std::optional<Vector3> folded(const BeamSymmetry& symmetry, const Vector3& direction,
                              const Vector3& beam) {
  if (symmetry.cone_axis) return nearest_on_cone(direction, *symmetry.cone_axis, beam);
  if (!symmetry.mirror_normal) return std::nullopt;
  const Vector3& normal = *symmetry.mirror_normal;
  if (direction.dot(normal) * beam.dot(normal) >= 0) return std::nullopt;
  return direction - 2 * direction.dot(normal) * normal;
}

bool descends_to(const Probe& probe, const Summit& beam, const Vector3& direction) {
  const Vector3 normal = cross(beam.direction, direction);
  const double radians = std::atan2(normal.norm(), beam.direction.dot(direction));
  const Vector3 axis =
      normal.norm() > 1e-9 ? normal.normalized() : Vector3(frame_with_pole(beam.direction).col(0));
  const double noise = resolution * beam.magnitude;
  double lowest = beam.magnitude;
  return walk(probe, beam.direction, axis, radians, [&](double magnitude) {
    lowest = std::min(lowest, magnitude);
    return magnitude > 0 && (lowest > half_power * beam.magnitude || magnitude <= lowest + noise);
  });
}

bool is_ridge_about(const Probe& probe, const Summit& beam, const Vector3& axis) {
  const auto is_high = [&](double magnitude) { return magnitude > half_power * beam.magnitude; };
  return walk(probe, beam.direction, axis, pi, is_high) ||
         walk(probe, beam.direction, axis, -pi, is_high);
}

}  // namespace apertura::detail

namespace apertura {

BeamSymmetry beam_symmetry(const Antenna& antenna) {
  return detail::Probe(antenna, Component::total).symmetry();
}

}  // namespace apertura
