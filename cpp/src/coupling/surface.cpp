#include "coupling/surface.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {
namespace {

template <class Gap>
RealMatrix gap_columns(const Topology& topology, const std::vector<Gap>& gaps, const char* kind,
                       const std::vector<Share>& shares, Index unknowns, bool has_ground) {
  RealMatrix columns = RealMatrix::Zero(unknowns, static_cast<Index>(gaps.size()));
  for (Index i = 0; i < columns.cols(); ++i) {
    const std::string name = text(kind, " ", i);
    for (const Crossing& crossing : topology.gap(gaps[i].position, gaps[i].direction, name)) {
      const Share& share = shares[crossing.side];
      if (share.unknown < 0) {
        fail(name, " at ", format_point(gaps[i].position), " of the element can carry no current",
             has_ground ? ": it lies flat in the ground, or on a rim that does not touch the "
                          "ground. Raise flat metal above z = 0, and stand a monopole on z = 0"
                        : ": it is on the rim of the metal. Move it to an inner edge, or for a "
                          "monopole set ground=True");
      }
      columns(share.unknown, i) = share.sign * crossing.sign;
    }
  }
  return columns;
}

Eigen::AlignedBox3d box_of(const Triangle& triangle) {
  Eigen::AlignedBox3d box;
  for (const Vector3& corner : triangle.corners) box.extend(corner);
  return box;
}

}  // namespace

Pose Pose::image() const {
  Pose mirrored = *this;
  mirrored.rotation.row(2) *= -1;
  mirrored.shift.z() *= -1;
  return mirrored;
}

Pose Pose::seen_from(const Pose& frame) const {
  return {frame.rotation.transpose() * rotation,
          frame.rotation.transpose() * (shift - frame.shift)};
}

bool Pose::is_level_with(const Pose& other, double slack) const {
  return std::abs(shift.z() - other.shift.z()) <= slack &&
         (rotation.row(2) - other.rotation.row(2)).norm() <= 1e-9;
}

Surface::Surface(const coupling::Element& element, const std::optional<Pose>& over_ground)
    : shares_(element.triangles().size()) {
  const Positions& vertices = element.vertices();
  centre_ = (vertices.colwise().minCoeff() + vertices.colwise().maxCoeff()) / 2;
  radius_ = (vertices.rowwise() - centre_.transpose()).rowwise().norm().maxCoeff();
  for (Index t = 0; t < element.triangles().rows(); ++t) {
    triangles_.push_back(triangle_of(element, t));
    longest_edge_ = std::max(longest_edge_, triangles_.back().longest_edge());
  }

  const std::vector<bool> is_grounded =
      over_ground ? grounded(element, *over_ground) : std::vector<bool>(vertices.rows());
  const auto apex = [&](Index side) { return element.triangles()(side / 3, side % 3); };
  const Topology topology(element);
  for (const Edge& edge : topology.edges()) {
    if (is_grounded[edge.ends[0]] && is_grounded[edge.ends[1]]) {
      for (const Index side : edge.sides) {
        if (side == no_side || is_grounded[apex(side)]) continue;
        shares_[side] = {unknowns(), 1};
        edges_.push_back({edge.ends[0], edge.ends[1], apex(side)});
      }
    } else if (!edge.is_rim()) {
      shares_[edge.sides[0]] = {unknowns(), 1};
      shares_[edge.sides[1]] = {unknowns(), -1};
      edges_.push_back({edge.ends[0], edge.ends[1], apex(edge.sides[0])});
    }
  }
  const bool has_ground = over_ground.has_value();
  port_gaps_ = gap_columns(topology, element.ports(), "port", shares_, unknowns(), has_ground);
  load_gaps_ = gap_columns(topology, element.loads(), "load", shares_, unknowns(), has_ground);
  if (unknowns() == 0) fail("the element can carry no current: no two triangles share an edge");
}

std::vector<bool> Surface::grounded(const coupling::Element& element, const Pose& pose) const {
  std::vector<bool> flags;
  for (const auto vertex : element.vertices().rowwise()) {
    flags.push_back(pose(vertex).z() <= contact_distance());
  }
  return flags;
}

Positions Surface::nodes() const {
  Positions points(static_cast<Index>(shares_.size()), 3);
  for (Index i = 0; i < points.rows(); ++i) {
    points.row(i) = triangles_[i / 3].node(static_cast<int>(i % 3));
  }
  return points;
}

bool overlaps(const Surface& surface, const Pose& other) {
  const double slack = surface.contact_distance();
  if ((other(surface.centre()) - surface.centre()).norm() > 2 * surface.radius() + slack) {
    return false;
  }
  Eigen::AlignedBox3d whole;
  for (const Triangle& triangle : surface.triangles()) whole.extend(box_of(triangle));
  for (Triangle moved : surface.triangles()) {
    for (Vector3& corner : moved.corners) corner = other(corner);
    checkpoint();
    const Eigen::AlignedBox3d box = box_of(moved);
    if (box.exteriorDistance(whole) > slack) continue;
    for (const Triangle& triangle : surface.triangles()) {
      if (box.exteriorDistance(box_of(triangle)) <= slack && distance(moved, triangle) <= slack) {
        return true;
      }
    }
  }
  return false;
}

std::optional<std::array<Index, 2>> loose_contact(const coupling::Element& element,
                                                  const Surface& surface) {
  const std::vector<Triangle>& triangles = surface.triangles();
  const double slack = surface.contact_distance();
  std::vector<Eigen::AlignedBox3d> boxes(triangles.size());
  std::transform(triangles.begin(), triangles.end(), boxes.begin(), box_of);
  for (Index a = 0; a < element.triangles().rows(); ++a) {
    checkpoint();
    const auto corners = element.triangles().row(a);
    for (Index b = 0; b < a; ++b) {
      if (boxes[a].squaredExteriorDistance(boxes[b]) > slack * slack) continue;
      const auto others = element.triangles().row(b);
      const bool is_joined = std::find_first_of(corners.begin(), corners.end(), others.begin(),
                                                others.end()) != corners.end();
      if (!is_joined && distance(triangles[a], triangles[b]) <= slack) return {{b, a}};
    }
  }
  return std::nullopt;
}

}  // namespace apertura::detail
