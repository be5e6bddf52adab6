// Directions of a grid whose sums follow from one another.
#pragma once

#include <vector>

#include "radiation/sum/sources.hpp"

namespace apertura::detail {

/// The directions of a grid in pairs whose phases are opposite for every point.
class Antipodes {
 public:
  struct Pair {
    Index first;
    /// -1 where the grid does not hold the opposite direction.
    Index second;
  };

  /// Nothing is returned for a list, or where too few directions pair up to be worth it.
  static std::optional<Antipodes> find(const Cloud& cloud, const Directions& directions);

  Index size() const { return starts_.back(); }
  void get(Index begin, Index count, Pair* pairs) const;

 private:
  struct Run {
    Index row;
    Index opposite_row;
    const std::vector<Pair>& columns(const Antipodes& owner) const;
    enum class Kind { all, half, unmatched } kind;
  };

  Index width_ = 0;
  std::vector<Run> runs_;
  std::vector<Index> starts_{0};
  /// Column pairs: of a row with another row, of a row with itself, and those left over.
  std::vector<Pair> all_, half_, unmatched_;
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
