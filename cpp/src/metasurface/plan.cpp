#include "metasurface/plan.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/check.hpp"

namespace apertura::metasurface {
namespace {

using detail::fail;

bool same_place(const Aperture& aperture, const Feed& a, const Feed& b, double wavelengths) {
  const double middle = -aperture.thickness() / 2;
  return std::hypot(a.x - b.x, a.y - b.y, a.z.value_or(middle) - b.z.value_or(middle)) <=
         wavelengths * wavelength(aperture.frequency());
}

}  // namespace

BeamPlan::BeamPlan(const Aperture& aperture, const std::vector<Beam>& beams, Index symmetry) {
  if (beams.empty()) fail("beams is empty; give at least one beam");
  require_symmetry(symmetry);
  const Slab slab(aperture);
  for (const Beam& beam : beams) {
    targets.emplace_back(beam, slab);
    place_feeds(aperture, {targets.back().feed});
  }
  const double turn = 2 * pi / static_cast<double>(symmetry);
  const auto is_central = [&](const Feed& feed) {
    return same_place(aperture, feed, {0, 0, feed.z}, 1e-6);
  };
  if (beams.size() == 1 && !is_central(targets[0].feed)) {
    for (Index i = 1; i < symmetry; ++i)
      targets.push_back(targets[0].rotated(turn * static_cast<double>(i)));
  }
  std::vector<bool> is_copy(targets.size(), true);
  std::fill_n(is_copy.begin(), beams.size(), false);
  for (std::size_t first = 0; first < beams.size(); ++first) {
    if (is_copy[first]) continue;
    independent.push_back(first);
    // A central feed has the symmetry itself, and so has all that it radiates.
    const bool central = is_central(targets[first].feed);
    for (Index i = 1; i < symmetry && (central || beams.size() > 1); ++i) {
      const Target copy = targets[first].rotated(turn * static_cast<double>(i));
      std::size_t match = central ? first : first + 1;
      const std::size_t end = central ? first + 1 : beams.size();
      while (match < end && !(same_place(aperture, copy.feed, targets[match].feed, 5e-3) &&
                              copy.matches(targets[match], slab, central))) {
        ++match;
      }
      if (match == end) {
        fail("the beams lack the symmetry ", symmetry, ": beam ", first,
             ", turned with its feed by ", to_degrees(turn) * static_cast<double>(i),
             " degrees, is ",
             central ? "not itself, as it must be with a central feed" : "not among them",
             ". Use symmetry 1, or give one beam with an offset feed to have it repeated");
      }
      if (!central) is_copy[match] = true;
    }
  }
  for (const Target& target : targets) {
    const auto known = std::find_if(feeds.begin(), feeds.end(), [&](const Feed& feed) {
      return same_place(aperture, feed, target.feed, 1e-6);
    });
    ports.push_back(known - feeds.begin());
    if (known == feeds.end()) feeds.push_back(target.feed);
  }
  place_feeds(aperture, feeds);
}

}  // namespace apertura::metasurface
