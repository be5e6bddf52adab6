// An array as a checked problem: its metal, its place, its sources and its impedance blocks.
#pragma once

#include "apertura/coupling/solve.hpp"
#include "coupling/matrices.hpp"
#include "coupling/placement.hpp"

namespace apertura::detail {

class Structure {
 public:
  /// Refuses elements that reach below the ground.
  Structure(coupling::Element element, Positions positions, double frequency,
            coupling::Options options);

  const coupling::Element element;
  const Positions positions;
  const double frequency;
  const coupling::Options options;
  const Placement placement;
  const Surface surface;
  /// One per port of the element.
  const ComplexVector z0;
  /// The voltages that a unit incident wave applies: a column per port of the element.
  const ComplexMatrix feeds;

  double k() const { return wavenumber(frequency); }
  Index elements() const { return placement.size(); }
  Index unknowns() const { return surface.unknowns(); }
  Index element_ports() const { return feeds.cols(); }
  Index ports() const { return elements() * element_ports(); }

  /// Refuses elements that overlap or touch.
  void check_overlaps() const;
  /// Warns of a mesh that does not suit the frequency, or whose parts touch without being joined.
  void review_mesh() const;

  /// Of one element in free space, with its loads and terminations.
  ComplexMatrix own_impedance() const;
  /// Adds the impedance between two elements, or for one element that of its image alone. An empty
  /// block counts as zero.
  void add_coupling(Index link, ComplexMatrix& block) const;
  /// The factors of each level's own impedance.
  std::vector<Lu> factor_levels() const;

 private:
  void check_ground() const;
};

}  // namespace apertura::detail
