#include "radiation/metrics/peak.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/check.hpp"
#include "radiation/metrics/circle.hpp"
#include "radiation/metrics/climb.hpp"

namespace apertura {
namespace detail {
namespace {

/// The order of equal maxima: nearest the aim, then nearest +z, then least phi.
bool is_preferred(const Vector3& a, const Vector3& b, const std::optional<Vector3>& aim) {
  constexpr double same = 1e-6;
  for (const Vector3& target : {aim.value_or(Vector3::UnitZ()), Vector3(Vector3::UnitZ())}) {
    const double nearer = (b - target).norm() - (a - target).norm();
    if (std::abs(nearer) > same) return nearer > 0;
  }
  const auto phi = [](const Vector3& v) { return std::fmod(Direction::of(v).phi + 1e-3, 360); };
  return phi(a) < phi(b);
}

std::optional<Vector3> aim_of(const Probe& probe) {
  const std::optional<Direction>& aim = probe.outline().aim;
  return aim ? std::optional(aim->unit_vector()) : std::nullopt;
}

/// Adds the places where a summit on a level ridge would rather be, if they are as high.
void slide_along_ridges(const Probe& probe, const std::optional<Vector3>& aim,
                        std::vector<Summit>& summits) {
  std::vector<Vector3> axes{Vector3::UnitZ()};
  if (const auto axis = probe.symmetry().cone_axis) axes.push_back(*axis);
  std::vector<Vector3> points{Vector3::UnitZ()};
  if (aim) points.push_back(*aim);
  for (const Summit& summit : summits) {
    for (const Vector3& axis : axes) {
      const Vector3 home = std::abs(axis.z()) < 1 - 1e-9 ? Vector3::UnitZ() : Vector3::UnitX();
      const Vector3 nearest_home = nearest_on_cone(summit.direction, axis, home);
      points.push_back(aim ? nearest_on_cone(nearest_home, axis, *aim) : nearest_home);
    }
  }
  const RealVector values = probe.magnitudes(points);
  const double level = summits.front().magnitude * (1 - resolution);
  for (Index i = 0; i < values.size(); ++i) {
    if (values[i] >= level) summits.push_back({points[i], values[i]});
  }
}

/// E_theta and E_phi at either pole, and Ludwig's components at -z, vary with phi.
Top best_at_poles(const Probe& probe) {
  Top best{{}, gap};
  const Component component = probe.component();
  const bool is_spherical = component == Component::theta || component == Component::phi;
  if (!is_spherical && component != Component::x && component != Component::y) return best;
  for (const double theta : {0.0, 180.0}) {
    if (theta == 0 && !is_spherical) continue;
    const Circle circle = Circle::at_theta(probe, theta);
    const RealVector phi = RealVector::LinSpaced(180, 0, 179);
    const RealVector values = circle.magnitudes(phi);
    const double highest = values.maxCoeff();
    Index nearest = 0;
    while (values[nearest] < highest - resolution * std::abs(highest)) ++nearest;
    const Sample top = circle.refine_extrema({phi[nearest]}, 1, Extremum::maximum).front();
    if (top.magnitude > best.magnitude * (1 + tie)) {
      best = {{theta, std::fmod(top.angle + 180, 180)}, top.magnitude};
    }
  }
  return best;
}

}  // namespace

Top tidy(const Probe& probe, const Summit& summit) {
  const Direction exact = Direction::of(summit.direction);
  const auto roundings = [](double angle) {
    return std::array{15 * std::round(angle / 15), std::round(angle), std::round(angle * 100) / 100,
                      angle};
  };
  std::vector<Direction> options;
  if (const auto aim = aim_of(probe); aim && (*aim - summit.direction).norm() < 1e-2) {
    const Direction aimed = Direction::of(*aim);
    options.push_back({without_rounding_error(aimed.theta), without_rounding_error(aimed.phi)});
  }
  for (const double theta : roundings(exact.theta)) {
    const bool is_pole = theta == 0 || theta == 180;
    for (const double phi : roundings(exact.phi)) {
      options.push_back({theta, is_pole || phi == 360 ? 0 : phi});
    }
  }
  options.push_back(exact);
  const auto count = static_cast<Index>(options.size());
  RealVector theta(count);
  RealVector phi(count);
  for (Index i = 0; i < count; ++i) {
    theta[i] = options[i].theta;
    phi[i] = options[i].phi;
  }
  const RealVector values = probe.magnitudes(Directions::list(theta, phi));
  // The exact angles, computed in the same call, are the fairest measure unless they fall off a
  // cliff.
  const double same_call = values[count - 1];
  const double level = same_call > summit.magnitude / 2 ? same_call : summit.magnitude;
  for (Index i = 0; i < count; ++i) {
    // Rounding must not carry a narrow lobe onto its neighbour.
    const double distance = (options[i].unit_vector() - summit.direction).norm();
    const bool is_same_lobe = distance * probe.harmonics() < 1 && values[i] < level * (1 + 1e-6);
    if (is_same_lobe && values[i] >= level * (1 - resolution)) return {options[i], values[i]};
  }
  return {exact, summit.magnitude};
}

Top find_peak(const Probe& probe, const Survey& survey) {
  double highest = gap;
  for (Index cell = 0; cell < survey.size(); ++cell) highest = std::max(highest, survey[cell]);
  std::vector<Summit> seeds;
  for (const Index cell : survey.maxima(std::max(highest / 3, 0.0))) {
    if (const Summit seed = survey.bound(cell); seed.magnitude >= highest) seeds.push_back(seed);
  }
  const std::optional<Vector3> aim = aim_of(probe);
  if (aim) seeds.push_back({*aim, HUGE_VAL});

  std::vector<Summit> summits;
  highest = 0;
  climb_seeds(probe, survey.pole(), std::move(seeds), [&](const Summit& summit) {
    highest = std::max(highest, summit.magnitude);
    if (summit.magnitude >= highest * (1 - tie)) summits.push_back(summit);
    return highest;
  });
  if (highest == 0) {
    fail("the pattern has no peak, because this component of the field is zero or unknown in ",
         "every direction; choose another component");
  }
  const auto is_lower = [&](const Summit& s) { return s.magnitude < highest * (1 - tie); };
  summits.erase(std::remove_if(summits.begin(), summits.end(), is_lower), summits.end());
  slide_along_ridges(probe, aim, summits);
  // From the back, so that a point that has slid wins over its inexact source.
  const Summit& chosen =
      *std::min_element(summits.rbegin(), summits.rend(), [&](const Summit& a, const Summit& b) {
        return is_preferred(a.direction, b.direction, aim);
      });
  const Top top = tidy(probe, chosen);
  const Top pole = best_at_poles(probe);
  const bool is_beside_pole = (pole.direction.unit_vector() - chosen.direction).norm() < 1e-3;
  return pole.magnitude > top.magnitude * (is_beside_pole ? 1 - tie : 1 + tie) ? pole : top;
}

}  // namespace detail

Peak peak(const Antenna& antenna, Component component) {
  const detail::Probe probe(antenna, component);
  const detail::Top top = detail::find_peak(probe, detail::Survey(probe, 3));
  Peak result{top.direction.theta, top.direction.phi,
              detail::decibels(top.magnitude, detail::isotropic_magnitude(antenna)), std::nullopt};
  if (const std::optional<double> power = antenna.incident_power()) {
    result.realized_gain_dbi = detail::decibels(top.magnitude, detail::isotropic_magnitude(*power));
  }
  return result;
}

}  // namespace apertura
