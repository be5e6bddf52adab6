#include "radiation/metrics/circle.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/check.hpp"

namespace apertura::detail {
namespace {

/// Three samples in ascending order, of which the middle one is the best.
struct Bracket {
  static constexpr Index trial_count = 5;
  std::array<Sample, 3> samples;

  double width() const { return samples[2].angle - samples[0].angle; }

  /// The vertex of the parabola in power, which is exact at a simple null, and a point close to
  /// either side of it. Two midpoints halve the bracket even where the parabola is useless.
  std::array<double, trial_count> trials() const {
    const auto& [a, b, c] = samples;
    const auto power = [](const Sample& s) { return s.magnitude * s.magnitude; };
    const double left = (b.angle - a.angle) * (power(b) - power(c));
    const double right = (c.angle - b.angle) * (power(b) - power(a));
    double shift = ((c.angle - b.angle) * right - (b.angle - a.angle) * left) / (left + right) / 2;
    if (!std::isfinite(shift)) shift = 0;
    const double near = width() / 64;
    const double vertex = std::clamp(b.angle + shift, a.angle + 2 * near, c.angle - 2 * near);
    return {vertex - near, vertex, vertex + near, (a.angle + b.angle) / 2, (b.angle + c.angle) / 2};
  }

  void narrow(const double* angles, const double* magnitudes, double sign) {
    Sample best = samples[1];
    for (Index i = 0; i < trial_count; ++i) {
      if (sign * (magnitudes[i] - best.magnitude) > 0) best = {angles[i], magnitudes[i]};
    }
    // A trial that all but repeats the best one says nothing about the side it lies on.
    const double apart = width() * 1e-3;
    const auto close_in = [&](const Sample& s) {
      if (s.angle < best.angle - apart && s.angle > samples[0].angle) samples[0] = s;
      if (s.angle > best.angle + apart && s.angle < samples[2].angle) samples[2] = s;
    };
    close_in(samples[1]);
    for (Index i = 0; i < trial_count; ++i) close_in({angles[i], magnitudes[i]});
    samples[1] = best;
  }
};

RealVector one(double value) { return RealVector::Constant(1, value); }

}  // namespace

Circle::Circle(const Probe& probe, Path path, double first_angle, const Vector3& axis)
    : probe_(probe), path_(std::move(path)), first_angle_(first_angle), axis_(axis) {}

Circle Circle::at_phi(const Probe& probe, double phi) {
  require_finite("phi", phi);
  return {probe, [phi](const RealVector& theta) { return Directions::grid(theta, one(phi)); }, -180,
          Direction{90, phi + 90}.unit_vector()};
}

Circle Circle::at_theta(const Probe& probe, double theta) {
  require_finite("theta", theta);
  return {probe, [theta](const RealVector& phi) { return Directions::grid(one(theta), phi); }, 0,
          Vector3::UnitZ()};
}

Circle Circle::across(const Probe& probe, Direction start) {
  if (start.theta == 0) return at_phi(probe, start.phi + 90);
  Eigen::Matrix<double, 3, 3, Eigen::RowMajor> frame;
  frame.row(0) = start.unit_vector();
  frame.row(1) = Direction{90, start.phi + 90}.unit_vector();
  frame.row(2) = cross(frame.row(0), frame.row(1));
  const auto path = [frame](const RealVector& angles) {
    return Directions::from_vectors(
        Directions::grid(one(90), angles).unit_vectors().lazyProduct(frame));
  };
  return {probe, path, -180, frame.row(2)};
}

double Circle::harmonics() const {
  const double radius = cross(axis_, direction(0)).norm();
  return radius * probe_.harmonics_about(axis_) + probe_.part_harmonics();
}

Vector3 Circle::direction(double angle) const { return path_(one(angle)).unit_vectors().row(0); }

double Circle::nearest_angle(const Vector3& direction) const {
  const Vector3 start = this->direction(0);
  const Vector3 quarter = cross(axis_, start);
  const double x = direction.dot(cross(quarter, axis_));
  const double y = direction.dot(quarter);
  return std::hypot(x, y) < 1e-12 ? 0 : to_degrees(std::atan2(y, x));
}

RealVector Circle::magnitudes(const RealVector& angles) const {
  return probe_.magnitudes(path_(angles));
}

std::vector<Sample> Circle::refine_extrema(const std::vector<double>& angles, double step,
                                           Extremum kind) const {
  const double sign = kind == Extremum::maximum ? 1 : -1;
  const auto count = static_cast<Index>(angles.size());
  RealVector at(3 * count);
  for (Index i = 0; i < count; ++i) {
    at.segment<3>(3 * i) = Vector3(angles[i] - step, angles[i], angles[i] + step);
  }
  const RealVector first = magnitudes(at);
  std::vector<Bracket> brackets(count);
  for (Index i = 0; i < 3 * count; ++i) brackets[i / 3].samples[i % 3] = {at[i], first[i]};

  std::vector<Bracket*> open(count);
  for (Index i = 0; i < count; ++i) open[i] = &brackets[i];
  constexpr Index each = Bracket::trial_count;
  const double narrow_enough = std::max(1e-7 * step, 1e-11);
  while (!open.empty()) {
    const auto size = static_cast<Index>(open.size());
    at.resize(each * size);
    for (Index i = 0; i < size; ++i) std::copy_n(open[i]->trials().begin(), each, &at[each * i]);
    const RealVector values = magnitudes(at);
    for (Index i = 0; i < size; ++i) open[i]->narrow(&at[each * i], &values[each * i], sign);
    const auto is_done = [&](const Bracket* b) { return b->width() < narrow_enough; };
    open.erase(std::remove_if(open.begin(), open.end(), is_done), open.end());
  }

  std::vector<Sample> extrema(count);
  for (Index i = 0; i < count; ++i) {
    const Sample& best = brackets[i].samples[1];
    const double gain = sign * (best.magnitude - first[3 * i + 1]);
    const bool has_moved = gain > resolution * first.segment<3>(3 * i).maxCoeff();
    extrema[i] = has_moved ? best : Sample{angles[i], first[3 * i + 1]};
  }
  return extrema;
}

double Circle::crossing(double above, double below, double level) const {
  constexpr Index parts = 8;
  while (std::abs(below - above) > 1e-11) {
    const RealVector angles = RealVector::LinSpaced(parts + 1, above, below);
    const RealVector values = magnitudes(angles.segment(1, parts - 1));
    Index last = 0;
    while (last < parts - 1 && values[last] > level) ++last;
    above = angles[last];
    below = angles[last + 1];
  }
  return without_rounding_error((above + below) / 2);
}

}  // namespace apertura::detail
