// Rao-Wilton-Glisson functions on an element, and the placing of elements in space.
#pragma once

#include <optional>

#include "coupling/topology.hpp"

namespace apertura::detail {

/// Takes the element's own coordinates to global ones. An image's `rotation` includes the mirror.
struct Pose {
  Matrix3 rotation = Matrix3::Identity();
  Vector3 shift = Vector3::Zero();

  Vector3 operator()(const Vector3& point) const { return rotation * point + shift; }
  /// Mirrored in z = 0. The image in a conducting ground carries minus the mirrored current.
  Pose image() const;
  /// This pose in the coordinates of `frame`.
  Pose seen_from(const Pose& frame) const;
  /// Whether the two differ only by a shift along the ground and a turn about its normal.
  bool is_level_with(const Pose& other, double slack) const;
};

/// Side 3 t + i carries sign (r - corner i) / (2 area) of an unknown: its current in amperes.
struct Share {
  /// Negative where no current crosses the side.
  Index unknown = -1;
  double sign = 0;
};

class Surface {
 public:
  /// With `over_ground`, the element stands so over a conductor in z = 0. Triangles in that plane
  /// are then part of the ground, and current may flow into it through edges that touch it.
  Surface(const coupling::Element& element, const std::optional<Pose>& over_ground);

  Index unknowns() const { return static_cast<Index>(edges_.size()); }
  const std::vector<Triangle>& triangles() const { return triangles_; }
  const std::vector<Share>& shares() const { return shares_; }
  /// The two vertices of each unknown's edge, then the corner that positive current flows from.
  const std::vector<std::array<Index, 3>>& edges() const { return edges_; }
  /// Which vertices lie on the ground.
  std::vector<bool> grounded(const coupling::Element& element, const Pose& pose) const;

  /// A column of signs per gap: a unit voltage tests to it, and it sums the current.
  const RealMatrix& port_gaps() const { return port_gaps_; }
  const RealMatrix& load_gaps() const { return load_gaps_; }

  /// A sphere round the element.
  const Vector3& centre() const { return centre_; }
  double radius() const { return radius_; }
  double longest_edge() const { return longest_edge_; }
  /// Points closer than this touch.
  double contact_distance() const { return 1e-6 * radius_; }

  /// The nodes of the three-point rule: row 3 t + i is node i of triangle t.
  Positions nodes() const;
  /// The current moment, in metres, that a unit current across `side` has at its triangle's node.
  Vector3 moment(Index side, int node) const {
    const Triangle& triangle = triangles_[side / 3];
    return shares_[side].sign / 6 * (triangle.node(node) - triangle.corners[side % 3]);
  }

 private:
  std::vector<Triangle> triangles_;
  std::vector<Share> shares_;
  std::vector<std::array<Index, 3>> edges_;
  RealMatrix port_gaps_;
  RealMatrix load_gaps_;
  Vector3 centre_;
  double radius_ = 0;
  double longest_edge_ = 0;
};

/// Whether two copies of a surface touch or cross; `other` is seen from the first.
bool overlaps(const Surface& surface, const Pose& other);

/// Two triangles that touch or cross without a common vertex, if there are any.
std::optional<std::array<Index, 2>> loose_contact(const coupling::Element& element,
                                                  const Surface& surface);

}  // namespace apertura::detail
