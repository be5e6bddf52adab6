#include <algorithm>
#include <cmath>

#include "numerics/check.hpp"
#include "radiation/metrics/images.hpp"
#include "radiation/metrics/lobes.hpp"

namespace apertura {
namespace detail {
namespace {

/// Into (-180, 180] for a circle that starts at -180, and into [0, 360) for one that starts at 0.
double wrapped(double angle, const Circle& circle) {
  const double centred = without_rounding_error(std::remainder(angle, 360));
  constexpr double seam = 1e-9;
  if (circle.first_angle() < 0) return centred < seam - 180 ? 180 : centred + 0.0;
  return centred < -seam ? centred + 360 : std::abs(centred);
}

/// The lobes of a cut, numbered from the main one and continued round the circle both ways.
class Lobes {
 public:
  Lobes(std::vector<Lobe> lobes, Index main) : lobes_(std::move(lobes)), main_(main) {}

  Index size() const { return static_cast<Index>(lobes_.size()); }

  Lobe operator[](Index number) const {
    const Index index = ((main_ + number) % size() + size()) % size();
    const Index turns = (main_ + number - index) / size();
    const double shift = 360 * static_cast<double>(turns);
    Lobe lobe = lobes_[index];
    lobe.top.angle += shift;
    lobe.valley_begin += shift;
    lobe.valley_end += shift;
    return lobe;
  }

 private:
  std::vector<Lobe> lobes_;
  Index main_;
};

/// The highest lobe. Of equal ones, that nearest the aim, then +z, then of least positive angle.
Index main_lobe(const Circle& circle, const std::vector<Lobe>& lobes, const Vector3& aim) {
  double highest = 0;
  for (const Lobe& lobe : lobes) highest = std::max(highest, lobe.top.magnitude);
  Index chosen = -1;
  Vector3 chosen_rank = Vector3::Constant(HUGE_VAL);
  for (Index i = 0; i < static_cast<Index>(lobes.size()); ++i) {
    const Sample& top = lobes[i].top;
    if (top.magnitude < highest * (1 - tie)) continue;
    const Vector3 direction = circle.direction(top.angle);
    const Vector3 rank((direction - aim).norm(), -direction.z(), std::fmod(top.angle + 720, 360));
    Index key = 0;
    while (key < 2 && std::abs(rank[key] - chosen_rank[key]) < 1e-6) ++key;
    if (rank[key] < chosen_rank[key]) {
      chosen = i;
      chosen_rank = rank;
    }
  }
  return chosen;
}

void list_minima(const Circle& circle, const Lobes& lobes, Cut& cut) {
  constexpr double null_depth = 0.1;
  std::vector<double> minima;
  std::vector<double> nulls;
  for (Index i = 0; i < lobes.size(); ++i) {
    const Lobe lobe = lobes[i];
    if (lobe.valley == gap) continue;
    const double rim = std::min(lobe.top.magnitude, lobes[i + 1].top.magnitude);
    const auto add = [&](double angle) {
      minima.push_back(wrapped(angle, circle));
      if (lobe.valley <= null_depth * rim) nulls.push_back(minima.back());
    };
    add(lobe.valley_begin);
    if (lobe.valley_end != lobe.valley_begin) add(lobe.valley_end);
  }
  const auto sorted = [](std::vector<double>& angles) -> RealVector {
    std::sort(angles.begin(), angles.end());
    return Eigen::Map<RealVector>(angles.data(), static_cast<Index>(angles.size()));
  };
  cut.minima = sorted(minima);
  cut.nulls = sorted(nulls);
}

/// Sets the widths, and returns the numbers of the first and last lobe outside the main beam.
std::array<Index, 2> measure_beam(const Circle& circle, const Lobes& lobes, double shift,
                                  Cut& cut) {
  const double level = half_power * lobes[0].top.magnitude;
  const auto ends_beam = [&](Index i) { return lobes[i].valley <= level * (1 + resolution); };
  Index right = 0;
  while (right < lobes.size() && !ends_beam(right)) ++right;
  if (right == lobes.size()) return {1, 0};
  Index left = -1;
  while (!ends_beam(left)) --left;

  const Lobe before = lobes[left];
  const Lobe after = lobes[right];
  const double low = circle.crossing(lobes[left + 1].top.angle, before.valley_end, level);
  const double high = circle.crossing(after.top.angle, after.valley_begin, level);
  const auto is_rim_of_gap = [](const Lobe& lobe, double rim, double angle) {
    return lobe.valley == gap && std::abs(angle - rim) < 1e-8;
  };
  if (!is_rim_of_gap(before, before.valley_end, low) &&
      !is_rim_of_gap(after, after.valley_begin, high)) {
    cut.half_power_angles = {low + shift, high + shift};
    cut.beamwidth = high - low;
  }
  if (before.valley != gap && after.valley != gap) {
    cut.first_null_width = after.valley_begin - before.valley_end;
  }
  return {right + 1, left + lobes.size()};
}

void find_sidelobe(const Probe& probe, const Circle& circle, const Lobes& lobes,
                   const std::array<Index, 2>& range, Cut& cut) {
  std::vector<Sample> tops;
  for (Index i = range[0]; i <= range[1]; ++i) tops.push_back(lobes[i].top);
  std::stable_sort(tops.begin(), tops.end(),
                   [](const Sample& a, const Sample& b) { return a.magnitude > b.magnitude; });
  const Sample main = lobes[0].top;
  const Summit beam{circle.direction(main.angle), main.magnitude};
  const BeamSymmetry symmetry = probe.symmetry();
  const bool is_great = std::abs(circle.axis().dot(beam.direction)) < 1e-9;
  for (const Sample& top : tops) {
    const auto image = folded(symmetry, circle.direction(top.angle), beam.direction);
    if (image && descends_to(probe, beam, *image)) continue;
    // A great circle meets a ring-shaped beam twice.
    if (is_great && top.magnitude > half_power * main.magnitude &&
        is_ridge_about(probe, beam, circle.direction((main.angle + top.angle) / 2))) {
      continue;
    }
    cut.sidelobe_level_db = std::min(decibels(top.magnitude, main.magnitude), 0.0);
    cut.sidelobe_angle = wrapped(top.angle, circle);
    return;
  }
}

/// Sixteen samples a lobe, which resolves the squeezed first sidelobes of a deep taper, and a
/// whole number of them to the degree.
RealVector sample_angles(const Circle& circle) {
  const double per_degree = std::max(std::ceil(32 * circle.harmonics() / 360), 4.0);
  require_memory(200 * 360 * per_degree, text("a cut of ", 360 * per_degree, " samples"));
  RealVector angles(static_cast<Index>(360 * per_degree) + 1);
  for (Index i = 0; i < angles.size(); ++i) {
    angles[i] = circle.first_angle() + static_cast<double>(i) / per_degree;
  }
  return angles;
}

Cut analyse(const Antenna& antenna, const Probe& probe, const Circle& circle,
            const std::optional<Direction>& aim) {
  Cut cut;
  cut.angles = sample_angles(circle);
  const RealVector samples = circle.magnitudes(cut.angles);
  const double highest = samples.maxCoeff();
  if (highest == gap) {
    fail("the cut lies outside the part of the sphere that the pattern covers; choose an angle ",
         "inside it");
  }
  const double isotropic = isotropic_magnitude(antenna);
  // The second term keeps a cut along a null from showing rounding errors as lobes.
  const double noise = std::fmax(10 * probe.least_tolerance() * highest, 1e-9 * isotropic);
  std::vector<Lobe> found;
  if (highest > noise) found = find_lobes(circle, samples.head(samples.size() - 1), noise);

  const Vector3 target = aim ? aim->unit_vector() : Vector3::UnitZ();
  const double aimed_angle = without_rounding_error(circle.nearest_angle(target));
  Sample top{aimed_angle, highest};
  if (!found.empty()) {
    const Index main = main_lobe(circle, found, target);
    const Lobes lobes(std::move(found), main);
    top = lobes[0].top;
    // On a flat top, the aim is as good as any other point.
    const double aimed = top.angle + std::remainder(aimed_angle - top.angle, 360);
    if (aimed > lobes[-1].valley_end && aimed < lobes[0].valley_begin &&
        circle.magnitudes(RealVector::Constant(1, aimed))[0] >= top.magnitude * (1 - resolution)) {
      top.angle = aimed;
    }
    list_minima(circle, lobes, cut);
    const double shift = 360 * std::round((wrapped(top.angle, circle) - top.angle) / 360);
    find_sidelobe(probe, circle, lobes, measure_beam(circle, lobes, shift, cut), cut);
  }
  cut.peak_angle = wrapped(top.angle, circle);
  cut.peak_directivity_dbi = decibels(top.magnitude, isotropic);
  const double reference = top.magnitude > 0 ? top.magnitude : 1;
  cut.level_db = samples.unaryExpr([&](double value) { return decibels(value, reference); });
  cut.directivity_dbi = cut.level_db.array() + decibels(reference, isotropic);
  return cut;
}

}  // namespace
}  // namespace detail

using detail::Circle;

Cut cut_at_phi(const Antenna& antenna, double phi, Component component) {
  const detail::Probe probe(antenna, component);
  return detail::analyse(antenna, probe, Circle::at_phi(probe, phi), probe.outline().aim);
}

Cut cut_at_theta(const Antenna& antenna, double theta, Component component) {
  const detail::Probe probe(antenna, component);
  return detail::analyse(antenna, probe, Circle::at_theta(probe, theta), probe.outline().aim);
}

std::array<Cut, 2> principal_cuts(const Antenna& antenna, Direction beam, Component component) {
  const detail::Probe probe(antenna, component);
  return {detail::analyse(antenna, probe, Circle::at_phi(probe, beam.phi), beam),
          detail::analyse(antenna, probe, Circle::across(probe, beam), beam)};
}

std::array<Cut, 2> principal_cuts(const Antenna& antenna, Component component) {
  const Peak top = peak(antenna, component);
  return principal_cuts(antenna, {top.theta, top.phi}, component);
}

}  // namespace apertura
