#include "radiation/metrics/lobes.hpp"

#include <algorithm>
#include <cmath>

namespace apertura::detail {
namespace {

/// Samples that repeat after one turn.
struct Ring {
  const RealVector& samples;
  double first_angle;

  double operator[](Index i) const { return samples[i % samples.size()]; }
  double angle(Index i) const {
    return first_angle + 360 * static_cast<double>(i) / static_cast<double>(samples.size());
  }
};

/// Maximum, minimum, maximum and so on, from the highest sample. A turn counts once the samples
/// have come back from it by more than the noise.
std::vector<Index> turning_points(const Ring& ring, double noise) {
  Index start = 0;
  ring.samples.maxCoeff(&start);
  std::vector<Index> turns;
  Index extreme = start;
  double sign = 1;
  for (Index i = start + 1; i <= start + ring.samples.size(); ++i) {
    const double progress = sign * (ring[i] - ring[extreme]);
    if (progress > 0) {
      extreme = i;
    } else if (progress < -noise) {
      turns.push_back(extreme);
      extreme = i;
      sign = -sign;
    }
  }
  if (turns.size() % 2 != 0) turns.push_back(extreme);
  return turns;
}

/// The first and last samples at or under `level` between two maxima.
std::array<Index, 2> stretch_under(const Ring& ring, Index from, Index to, double level) {
  while (from < to && ring[from] > level) ++from;
  while (to > from && ring[to] > level) --to;
  return {from, to};
}

/// Finds a valley that has no lowest point to converge on. False if it is an ordinary one.
bool measure_flat_valley(const Circle& circle, const Ring& ring, Index from, Index to, double noise,
                         Lobe& lobe) {
  const auto ends_at = [&](const std::array<Index, 2>& stretch, double level) {
    const auto [first, last] = stretch;
    lobe.valley_begin = circle.crossing(ring.angle(first - 1), ring.angle(first), level);
    lobe.valley_end = circle.crossing(ring.angle(last + 1), ring.angle(last), level);
  };
  if (lobe.valley == gap) {
    ends_at(stretch_under(ring, from, to, gap), gap);
    return true;
  }
  const double level = lobe.valley + noise;
  const auto flat = stretch_under(ring, from, to, level);
  if (flat[1] - flat[0] < 2) return false;
  // Rounding gives the odd exact zero too, but not a row of them.
  const auto dark = stretch_under(ring, from, to, 0);
  bool is_dark = dark[1] - dark[0] >= 8;
  for (Index i = dark[0]; is_dark && i <= dark[1]; ++i) is_dark = ring[i] == 0;
  if (is_dark) {
    ends_at(dark, 0);
    return true;
  }
  // A zero of high order, or a level floor. Its middle is taken where the walls are steep.
  ends_at(flat, level);
  const double middle = (lobe.valley_begin + lobe.valley_end) / 2;
  const double doubt = 1e-3 * (lobe.valley_end - lobe.valley_begin);
  lobe.valley_begin = std::abs(middle - std::round(middle)) < doubt ? std::round(middle) : middle;
  lobe.valley_end = lobe.valley_begin;
  return true;
}

}  // namespace

std::vector<Lobe> find_lobes(const Circle& circle, const RealVector& samples, double noise) {
  const Ring ring{samples, circle.first_angle()};
  const std::vector<Index> turns = turning_points(ring, noise);
  std::vector<Lobe> lobes(turns.size() / 2);
  std::vector<double> top_angles;
  std::vector<double> valley_angles;
  std::vector<Lobe*> ordinary;
  for (std::size_t i = 0; i < lobes.size(); ++i) {
    const Index top = turns[2 * i];
    const Index bottom = turns[2 * i + 1];
    const Index next_top = i + 1 < lobes.size() ? turns[2 * i + 2] : turns[0] + samples.size();
    top_angles.push_back(ring.angle(top));
    lobes[i].valley = ring[bottom];
    if (!measure_flat_valley(circle, ring, top, next_top, noise, lobes[i])) {
      valley_angles.push_back(ring.angle(bottom));
      ordinary.push_back(&lobes[i]);
    }
  }
  const double step = 360 / static_cast<double>(samples.size());
  const std::vector<Sample> tops = circle.refine_extrema(top_angles, step, Extremum::maximum);
  for (std::size_t i = 0; i < lobes.size(); ++i) lobes[i].top = tops[i];
  const std::vector<Sample> bottoms = circle.refine_extrema(valley_angles, step, Extremum::minimum);
  for (std::size_t i = 0; i < ordinary.size(); ++i) {
    ordinary[i]->valley_begin = ordinary[i]->valley_end = bottoms[i].angle;
    ordinary[i]->valley = bottoms[i].magnitude;
  }
  return lobes;
}

}  // namespace apertura::detail
