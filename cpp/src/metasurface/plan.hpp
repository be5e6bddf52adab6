// The beams of a design with those that its symmetry adds, and the feeds that they share.
#pragma once

#include "metasurface/target.hpp"

namespace apertura::metasurface {

struct BeamPlan {
  /// Refuses beams that lack the symmetry.
  BeamPlan(const Aperture& aperture, const std::vector<Beam>& beams, Index symmetry);

  std::vector<Target> targets;
  /// The distinct feeds, and which of them each target has.
  std::vector<Feed> feeds;
  std::vector<Index> ports;
  /// The targets to design for: the symmetry supplies the others.
  std::vector<std::size_t> independent;
};

}  // namespace apertura::metasurface
