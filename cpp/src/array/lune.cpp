#include "array/lune.hpp"

#include <algorithm>
#include <cmath>

#include "array/arc_rule.hpp"
#include "radiation/basis.hpp"
#include "radiation/geometry.hpp"

namespace apertura::detail {
namespace {

struct Arc {
  Arc(const Rule& rule, double from, double span)
      : trig(sincos(from + span / 2 * (1 + rule.nodes.array()))),
        weights(span / 2 * rule.weights.array()) {}

  AngleRule view() const {
    return {trig.sin.data(), trig.cos.data(), weights.data(), weights.size()};
  }

  SinCosBlock trig;
  Block weights;
};

/// A unit vector across `normal`, as near to `wish` as can be.
Vector3 across(const Vector3& normal, const Vector3& wish) {
  const Vector3 part = wish - wish.dot(normal) * normal;
  return part.norm() > 1e-3 * wish.norm() ? part.normalized() : frame_with_pole(normal).col(0);
}

}  // namespace

LuneRule::LuneRule(const ElementModel& model, const Outline& outline)
    : model_(model),
      degree_(outline.degree),
      is_one_sided_(outline.front.has_value()),
      is_graded_(model.exponent != std::floor(model.exponent) && model.exponent < 4) {}

Index LuneRule::node_count(double distance, double span) const {
  const double omega =
      std::min(distance + 2 * degree_ + 2, 1e9) * span / 2 * (is_graded_ ? 1.5 : 1);
  const double least = is_graded_ ? 16 + 32 / (1 + 2 * model_.exponent) : 0;
  return static_cast<Index>(std::max(least, omega / 2 + 4.3 * std::cbrt(omega) + 4));
}

double LuneRule::size(double distance) const {
  const Index polar = node_count(distance, pi);
  const Index azimuth = is_one_sided_ ? node_count(distance, pi / 2) : node_count(0, 2 * pi);
  if (std::max(polar, azimuth) > block_size) return HUGE_VAL;
  return static_cast<double>((polar + 4) * (azimuth + 4));
}

Complex LuneRule::overlap(const Matrix3& a, const Matrix3& b, const Vector3& offset) const {
  Matrix3 frame = frame_with_pole(offset.norm() > 0 ? offset.normalized() : Vector3::UnitZ());
  double from = 0;
  double span = 2 * pi;
  if (is_one_sided_) {
    // The first boresight is at phi = 0, and the second at phi = apart.
    const Vector3 crossing = cross(a.col(2), b.col(2));
    const Vector3 pole = across(a.col(2), crossing.norm() > 1e-12 ? crossing : offset);
    frame << a.col(2), cross(pole, a.col(2)), pole;
    const double apart = std::atan2(crossing.norm(), a.col(2).dot(b.col(2)));
    from = apart - pi / 2;
    span = pi - apart;
    if (span < 1e-12) return 0;
  }
  const Matrix3 first = frame.transpose() * a;
  const Matrix3 second = frame.transpose() * b;
  const Vector3 local = frame.transpose() * offset;
  const Vector3 half_turns = local / pi;
  const Arc polar(arc_rule(node_count(local.norm(), pi), is_graded_), 0, pi);
  const Arc azimuth(arc_rule(node_count(local.head<2>().norm(), span), is_graded_), from, span);
  Complex sum = 0;
  const auto kernel = APERTURA_DISPATCH(add_element_overlap);
  kernel(model_, {first.data(), second.data(), half_turns.data()}, polar.view(), azimuth.view(),
         reinterpret_cast<double*>(&sum));
  return sum;
}

}  // namespace apertura::detail
