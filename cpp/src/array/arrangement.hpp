// All that an array is apart from its weights.
#pragma once

#include <vector>

#include "apertura/radiation/point_sum.hpp"
#include "array/element_kernel.hpp"

namespace apertura::detail {

class Cloud;

/// Elements that share a rotation: their field is the element's times their array factor.
struct Group {
  Matrix3 rotation;
  std::vector<Index> members;
  /// Set for the groups that are summed one by one, unset for those in the pool.
  std::optional<PointSum> points;
};

/// The small groups of an analytic element, laid out for one pass of the element kernel.
struct Pool {
  std::vector<Matrix3> rotations;
  std::vector<Count> starts{0};
  std::vector<Index> members;
  /// In half wavelengths.
  Positions positions;
};

struct Arrangement {
  Arrangement(Positions positions, double frequency, std::shared_ptr<const Antenna> element,
              std::vector<Matrix3> rotations);

  const Positions& positions() const { return points.positions(); }
  const Cloud& cloud() const;
  Index size() const { return positions().rows(); }
  const Matrix3& rotation_of(Index index) const;

  /// Its aim is the element's, where all elements agree on one.
  Outline outline() const;

  double frequency;
  PointSum points;
  std::shared_ptr<const Antenna> element;
  std::vector<Matrix3> rotations;
  std::vector<Group> groups;
  Pool pool;
};

}  // namespace apertura::detail
