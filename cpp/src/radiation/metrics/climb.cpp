// Newton's method on a 3 x 3 stencil, which falls back on a compass search at cliffs and kinks.
// Lengths are in quarters of the narrowest lobe.
#include "radiation/metrics/climb.hpp"

#include <algorithm>
#include <cmath>

namespace apertura::detail {
namespace {

using Step = Eigen::Vector2d;
using Stencil = Eigen::Map<const Matrix3>;

constexpr double widest_stencil = 0.25;
/// Small enough for central differences to be exact, large enough to stand above rounding.
constexpr double fine_stencil = 1e-3;
constexpr double narrowest_stencil = 1e-9;
constexpr double least_gain = 1e-12;

/// Coordinates about a point: down a meridian, then along a parallel.
struct Chart {
  Vector3 origin;
  Vector3 down;
  Vector3 pole;
  Step radians_per_unit;

  Vector3 at(const Step& step) const {
    const Step radians = step.cwiseProduct(radians_per_unit);
    return turned(along_circle(origin, down, radians[0]), pole, radians[1]).normalized();
  }
};

class Atlas {
 public:
  Atlas(const Probe& probe, const Vector3& pole)
      : pole_(pole),
        unit_(pi / 4 / probe.harmonics()),
        about_pole_(probe.harmonics_about(pole)),
        part_(probe.part_harmonics()),
        edges_(probe.outline().edges) {
    if (probe.outline().front) edges_.insert(edges_.begin(), *probe.outline().front);
  }

  Chart chart(const Vector3& point, double stencil) const {
    // A compass search can follow a cliff only if that runs along one of its axes.
    for (const Vector3& normal : edges_) {
      if (std::abs(normal.dot(point)) < 2 * stencil * unit_) return about(normal, point, unit_);
    }
    const double sine = cross(pole_, point).norm();
    if (sine < 3 * unit_) return about(frame_with_pole(point).col(0), point, unit_);
    return about(pole_, point, std::max(unit_ / sine, pi / 4 / (about_pole_ * sine + part_)));
  }

 private:
  Chart about(const Vector3& pole, const Vector3& point, double turn) const {
    return {point, cross(cross(pole, point), point).normalized(), pole, {unit_, turn}};
  }

  Vector3 pole_;
  double unit_;
  double about_pole_;
  double part_;
  std::vector<Vector3> edges_;
};

/// The step to the top of the quadratic through the stencil, at most `reach` along each of its
/// axes.
Step newton_step(const Stencil& f, double spacing, double reach) {
  const Step slope((f(2, 1) - f(0, 1)) / 2, (f(1, 2) - f(1, 0)) / 2);
  const double mixed = (f(2, 2) - f(2, 0) - f(0, 2) + f(0, 0)) / 4;
  Eigen::Matrix2d hessian;
  hessian << f(2, 1) - 2 * f(1, 1) + f(0, 1), mixed, mixed, f(1, 2) - 2 * f(1, 1) + f(1, 0);
  const double angle = std::atan2(2 * mixed, hessian(0, 0) - hessian(1, 1)) / 2;
  const Step first(std::cos(angle), std::sin(angle));
  Step step = Step::Zero();
  for (const Step& axis : {first, Step(-first[1], first[0])}) {
    const double rise = slope.dot(axis);
    const double bend = -axis.dot(hessian * axis);
    if (std::abs(rise) < 1e-14 * f(1, 1)) continue;
    const bool is_in_reach = std::abs(rise) * spacing < bend * reach;
    step += axis * (is_in_reach ? spacing * rise / bend : std::copysign(reach, rise));
  }
  return step;
}

struct Climber {
  Summit* summit;
  double spacing = widest_stencil;
  double reach = 0.5;
  bool has_arrived = false;
  Chart chart{};
  Step step{};

  Vector3 stencil_point(Index row, Index column) const {
    return chart.at(spacing * Step(static_cast<double>(row - 1), static_cast<double>(column - 1)));
  }

  /// Moves to the best of the stencil and the end of the Newton step.
  void advance(const Stencil& f, double trial) {
    Index row = 0;
    Index column = 0;
    const double best = f.maxCoeff(&row, &column);
    const double length = step.norm();
    if (trial >= best * (1 - least_gain)) {
      *summit = {chart.at(step), trial};
      has_arrived = spacing <= fine_stencil && trial <= f(1, 1) * (1 + least_gain);
      if (length >= 0.99 * reach) reach *= 2;
      spacing = std::clamp(length / 4, std::min(spacing, fine_stencil), widest_stencil);
      return;
    }
    if (best > f(1, 1) * (1 + least_gain)) {
      *summit = {stencil_point(row, column), best};
    } else {
      summit->magnitude = f(1, 1);
      spacing /= 4;
    }
    reach = std::max(spacing, std::min(reach, length) / 4);
    has_arrived = spacing < narrowest_stencil;
  }
};

void climb(const Probe& probe, const Atlas& atlas, std::vector<Climber> climbers) {
  // Only a crawl along a ridge that is level to many digits lasts this long.
  constexpr int most_steps = 150;
  for (int pass = 0; pass < most_steps && !climbers.empty(); ++pass) {
    std::vector<Vector3> points;
    for (Climber& climber : climbers) {
      climber.chart = atlas.chart(climber.summit->direction, climber.spacing);
      for (Index i = 0; i < 9; ++i) points.push_back(climber.stencil_point(i % 3, i / 3));
    }
    const RealVector stencils = probe.magnitudes(points);
    const auto count = static_cast<Index>(climbers.size());
    points.clear();
    for (Index i = 0; i < count; ++i) {
      Climber& climber = climbers[i];
      climber.step = newton_step(Stencil(stencils.data() + 9 * i), climber.spacing, climber.reach);
      points.push_back(climber.chart.at(climber.step));
    }
    const RealVector trials = probe.magnitudes(points);
    for (Index i = 0; i < count; ++i) {
      climbers[i].advance(Stencil(stencils.data() + 9 * i), trials[i]);
    }
    const auto is_done = [](const Climber& c) { return c.has_arrived || c.summit->magnitude <= 0; };
    climbers.erase(std::remove_if(climbers.begin(), climbers.end(), is_done), climbers.end());
  }
}

}  // namespace

void climb_seeds(const Probe& probe, const Vector3& pole, std::vector<Summit> seeds,
                 const std::function<double(const Summit&)>& visit) {
  const Atlas atlas(probe, pole);
  const auto is_higher = [](const Summit& a, const Summit& b) { return a.magnitude > b.magnitude; };
  constexpr std::ptrdiff_t largest_batch = 8192;
  auto end = seeds.end();
  std::ptrdiff_t batch = 8;
  for (auto next = seeds.begin(); next != end; batch = std::min(8 * batch, largest_batch)) {
    const auto stop = next + std::min(batch, end - next);
    std::partial_sort(next, stop, end, is_higher);
    std::vector<Climber> climbers;
    for (auto seed = next; seed != stop; ++seed) climbers.push_back({&*seed});
    climb(probe, atlas, std::move(climbers));
    std::sort(next, stop, is_higher);
    double needed = 0;
    for (; next != stop; ++next) needed = visit(*next);
    end = std::remove_if(next, end, [&](const Summit& seed) { return seed.magnitude < needed; });
  }
}

}  // namespace apertura::detail
