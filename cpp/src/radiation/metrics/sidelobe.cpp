// The highest sidelobe over the whole sphere.
#include <algorithm>
#include <cmath>
#include <queue>

#include "numerics/parallel.hpp"
#include "radiation/metrics/climb.hpp"
#include "radiation/metrics/images.hpp"
#include "radiation/metrics/peak.hpp"

namespace apertura {
namespace detail {
namespace {

/// The cells of a survey that belong to the main lobe.
class MainLobe {
 public:
  MainLobe(const Survey& survey, const Summit& beam)
      : survey_(survey), level_(half_power * beam.magnitude), zones_(survey.size(), outside) {
    const auto around = survey.cells_around(beam.direction);
    const Index start = *std::max_element(around.begin(), around.end(),
                                          [&](Index a, Index b) { return survey[a] < survey[b]; });
    std::queue<Index> open;
    open.push(start);
    zones_[start] = core;
    for (; !open.empty(); open.pop()) {
      const Index cell = open.front();
      if (cell % 1024 == 0) checkpoint();
      for (const Index next : survey.neighbours(cell)) {
        const Zone zone = zone_entered(cell, next);
        if (zone <= zones_[next]) continue;
        zones_[next] = zone;
        open.push(next);
      }
    }
  }

  bool holds(Index cell) const { return zones_[cell] != outside; }

  /// Whether a direction touches the connected half-power region.
  bool is_in_core(const Vector3& direction) const {
    const auto around = survey_.cells_around(direction);
    return std::any_of(around.begin(), around.end(), [&](Index c) { return zones_[c] == core; });
  }

 private:
  enum Zone : unsigned char { outside, skirt, core };

  Zone zone_entered(Index from, Index to) const {
    if (zones_[from] == core && survey_[to] >= level_) return core;
    // The slack lets the descent cross a level floor in spite of rounding.
    return survey_[to] > 0 && survey_[to] <= survey_[from] * (1 + 1e-6) ? skirt : outside;
  }

  const Survey& survey_;
  double level_;
  std::vector<Zone> zones_;
};

/// Seeds from fine spokes about the beam. A deep taper squeezes the first sidelobes, which are
/// often the highest, to less than the survey resolves.
void add_near_sidelobes(const Probe& probe, const Vector3& beam, double floor,
                        std::vector<Summit>& seeds) {
  constexpr Index spokes = 16;
  constexpr Index length = 128;
  const Geometry& geometry = probe.geometry();
  const Matrix3 frame = frame_with_pole(beam);
  const Vector3 long_axis = frame.transpose() * geometry.axes.col(0);
  const double first_spoke = std::atan2(long_axis.y(), long_axis.x());
  std::vector<Vector3> points;
  for (Index spoke = 0; spoke < spokes; ++spoke) {
    const double azimuth = first_spoke + 2 * pi * static_cast<double>(spoke) / spokes;
    const Vector3 tangent = along_circle(frame.col(0), frame.col(1), azimuth);
    // Lobes widen as the antenna is foreshortened along the spoke.
    const double extent = (geometry.axes.transpose() * tangent).cwiseAbs().dot(geometry.half_size);
    const double share = geometry.radius > 0 ? std::clamp(extent / geometry.radius, 0.05, 1.0) : 1;
    const double step = pi / 12 / std::max(share * probe.harmonics(), probe.part_harmonics());
    for (Index i = 0; i < length; ++i) {
      points.push_back(along_circle(beam, tangent, step * static_cast<double>(i)));
    }
  }
  const RealVector values = probe.magnitudes(points);
  for (Index i = 0; i < values.size(); ++i) {
    if (i % length == 0 || i % length == length - 1 || values[i] <= floor) continue;
    if (values[i] > values[i - 1] * (1 + 1e-6) && values[i] >= values[i + 1]) {
      seeds.push_back({points[i], 1.3 * values[i]});
    }
  }
}

}  // namespace
}  // namespace detail

std::optional<Sidelobe> highest_sidelobe(const Antenna& antenna, Component component) {
  using namespace detail;
  const Probe probe(antenna, component);
  const Survey survey(probe, 4);
  const Top top = find_peak(probe, survey);
  const Summit beam{top.direction.unit_vector(), top.magnitude};
  const MainLobe main_lobe(survey, beam);
  const BeamSymmetry symmetry = probe.symmetry();
  const auto is_main_beam = [&](const Summit& summit) {
    const bool is_high = summit.magnitude >= half_power * beam.magnitude;
    if (is_high && main_lobe.is_in_core(summit.direction)) return true;
    const std::optional<Vector3> image = folded(symmetry, summit.direction, beam.direction);
    return image && (main_lobe.is_in_core(*image) || descends_to(probe, beam, *image));
  };

  const double floor = 10 * survey_tolerance * beam.magnitude;
  std::vector<Summit> seeds;
  const std::vector<Index> maxima = survey.maxima(floor);
  seeds.reserve(maxima.size());
  for (const Index cell : maxima) {
    if (!main_lobe.holds(cell)) seeds.push_back(survey.bound(cell));
  }
  add_near_sidelobes(probe, beam.direction, floor, seeds);

  // Of equal sidelobes, the one nearest the beam.
  Summit best{-beam.direction, floor};
  climb_seeds(probe, survey.pole(), std::move(seeds), [&](const Summit& summit) {
    const bool is_nearer = (summit.direction - best.direction).dot(beam.direction) > 1e-6;
    if (summit.magnitude > best.magnitude * (is_nearer ? 1 - tie : 1 + tie) &&
        !is_main_beam(summit)) {
      best = summit;
    }
    return best.magnitude;
  });
  if (best.magnitude <= floor) return std::nullopt;
  const Direction direction = tidy(probe, best).direction;
  return Sidelobe{direction.theta, direction.phi,
                  std::min(decibels(best.magnitude, beam.magnitude), 0.0)};
}

std::optional<double> sidelobe_level_db(const Antenna& antenna, Component component) {
  const std::optional<Sidelobe> sidelobe = highest_sidelobe(antenna, component);
  return sidelobe ? std::optional(sidelobe->level_db) : std::nullopt;
}

}  // namespace apertura
