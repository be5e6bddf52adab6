// Directions of a grid whose sums follow from one another.
#pragma once

#include <vector>

#include "radiation/sum/sources.hpp"

namespace apertura::detail {

/// The angles of a grid in pairs that share their sines and cosines. A phase is a + b, with a from
/// x and y and b from z: phi + 180 changes the sign of a, and 180 - theta that of b.
struct MirroredGrid {
  struct Pair {
    Index first;
    /// -1 where the axis does not hold the mirror image.
    Index second;
  };

  /// Nothing is returned for a list, or where too few directions pair up to be worth it.
  static std::optional<MirroredGrid> find(const Cloud& cloud, const Directions& directions);

  /// Of the directions whose phasors are computed.
  Index size() const { return static_cast<Index>(rows.size() * columns.size()); }

  std::vector<Pair> rows, columns;
};

/// Points in a horizontal plane have one sum, up to a phase, at theta and 180 - theta; points on
/// the z axis have one for every phi. This is the part of a grid that has to be evaluated.
class ReducedGrid {
 public:
  ReducedGrid(const Sources& sources, const Directions& directions);

  const Directions& directions() const { return reduced_; }

  /// Fills `values` from its first directions().size() rows.
  void expand(Values values) const;

 private:
  Directions reduced_;
  Index width_ = 0;
  /// For each row of the whole grid; empty if nothing was left out.
  std::vector<Index> source_row_;
  std::vector<Complex> factor_;
};

}  // namespace apertura::detail
