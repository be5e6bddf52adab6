// Where the elements stand, and which pairs of them interact alike.
#pragma once

#include <optional>

#include "coupling/surface.hpp"
#include "radiation/lattice.hpp"

namespace apertura::detail {

/// Two elements as the equations see them.
struct Link {
  Pose test;
  Pose source;
  /// Of the test element.
  Index level;
};

/// Equal elements on a lattice have a link for each offset; otherwise each ordered pair has one.
class Placement {
 public:
  /// Heights within `slack` count as equal, and points within `site_slack` of a lattice as on it.
  Placement(std::vector<Pose> poses, bool has_ground, double slack, double site_slack);

  Index size() const { return static_cast<Index>(poses_.size()); }
  const Pose& pose(Index element) const { return poses_[element]; }
  bool is_turned_alike() const { return is_turned_alike_; }
  /// Its first step is the one nearer to x, and both point to rising coordinates.
  const std::optional<Lattice>& lattice() const { return lattice_; }

  /// Elements of one level stand alike over the ground, and so share their own impedance.
  Index level_count() const { return static_cast<Index>(level_leaders_.size()); }
  Index level_of(Index element) const { return levels_[element]; }
  Index level_leader(Index level) const { return level_leaders_[level]; }

  Index link_count() const;
  Index link_between(Index test, Index source) const;
  /// The link with test and source exchanged.
  Index reverse(Index link) const;
  /// How many pairs of elements share the link; zero for an offset that no pair has.
  double uses(Index link) const { return lattice_ ? uses_[link] : 1; }
  /// On a lattice: the indices of the test element less those of the source.
  std::array<Index, 2> offset(Index link) const;
  Link operator[](Index link) const;

 private:
  void adopt(Lattice lattice);

  std::vector<Pose> poses_;
  bool is_turned_alike_ = true;
  std::vector<Index> levels_;
  std::vector<Index> level_leaders_;
  std::optional<Lattice> lattice_;
  RealVector uses_;
};

}  // namespace apertura::detail
