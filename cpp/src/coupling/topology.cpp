#include "coupling/topology.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "numerics/check.hpp"

namespace apertura::detail {

std::string format_point(const Vector3& point) {
  // Adding zero turns -0 into 0.
  return text("(", point.x() + 0.0, ", ", point.y() + 0.0, ", ", point.z() + 0.0, ") m");
}

Triangle triangle_of(const coupling::Element& element, Index index) {
  const auto corner = [&](int i) -> Vector3 {
    return element.vertices().row(element.triangles()(index, i));
  };
  return {{corner(0), corner(1), corner(2)}};
}

Topology::Topology(const coupling::Element& element) : element_(element) {
  const coupling::Triangles& triangles = element.triangles();
  const auto apex = [&](Index side) { return triangles(side / 3, side % 3); };
  std::map<std::array<Index, 2>, std::size_t> known;
  for (Index side = 0; side < triangles.size(); ++side) {
    const Index from = triangles(side / 3, (side + 1) % 3);
    const Index to = triangles(side / 3, (side + 2) % 3);
    const std::array<Index, 2> ends{std::min(from, to), std::max(from, to)};
    const auto [entry, is_new] = known.emplace(ends, edges_.size());
    if (is_new) {
      edges_.push_back({ends, {side, no_side}});
      continue;
    }
    Edge& edge = edges_[entry->second];
    for (const Index other : edge.sides) {
      if (other != no_side && apex(other) == apex(side)) {
        fail("triangles ", other / 3, " and ", side / 3, " are the same; remove one of them");
      }
    }
    if (!edge.is_rim()) {
      fail("the mesh is non-manifold: triangles ", edge.sides[0] / 3, ", ", edge.sides[1] / 3,
           " and ", side / 3, " share the edge at ", format_point((vertex(from) + vertex(to)) / 2),
           "; remesh so that at most two triangles meet at an edge");
    }
    edge.sides[1] = side;
  }
}

Crossing Topology::crossing(const Edge& edge, const Vector3& direction) const {
  const Vector3 start = vertex(edge.ends[0]);
  const Vector3 along = (vertex(edge.ends[1]) - start).normalized();
  Crossing best{edge.sides[0], 0};
  for (const Index side : edge.sides) {
    if (side == no_side) continue;
    const Vector3 ray = start - vertex(element_.triangles()(side / 3, side % 3));
    const double cosine = (ray - ray.dot(along) * along).normalized().dot(direction);
    if (std::abs(cosine) > std::abs(best.sign)) best = {side, cosine};
  }
  return best;
}

Index Topology::nearest_edge(const Vector3& position, const Vector3& direction,
                             const std::string& name) const {
  Index nearest = -1;
  double least = std::numeric_limits<double>::infinity();
  for (Index index = 0; index < static_cast<Index>(edges_.size()); ++index) {
    const Edge& edge = edges_[index];
    const double cosine = std::abs(crossing(edge, direction).sign);
    if (cosine < 0.3) continue;
    const Vector3 from = vertex(edge.ends[0]);
    const Vector3 to = vertex(edge.ends[1]);
    // At a vertex several edges are equally near; the squarest of them wins.
    const double miss =
        distance_to_segment(position, from, to) + 0.01 * (1 - cosine) * (to - from).norm();
    if (miss < least) {
      least = miss;
      nearest = index;
    }
  }
  if (nearest < 0) {
    fail(name, " at ", format_point(position), " is on no edge: no current on the mesh can flow ",
         "along its direction (", direction.transpose(), "); give a direction along the metal");
  }
  const Edge& edge = edges_[nearest];
  if (least > 0.1 * triangle_of(element_, edge.sides[0] / 3).longest_edge()) {
    fail(name, " at ", format_point(position), " is on no edge of the mesh; the nearest edge ",
         "across its direction has its middle at ",
         format_point((vertex(edge.ends[0]) + vertex(edge.ends[1])) / 2),
         ". Move it there, or remesh with an edge at the gap");
  }
  return nearest;
}

std::vector<Crossing> Topology::gap(const Vector3& position, const Vector3& direction,
                                    const std::string& name) const {
  const Vector3 axis = direction.normalized();
  const Index seed = nearest_edge(position, axis, name);
  const bool is_rim = edges_[seed].is_rim();
  std::vector<Index> chain{seed};
  // Follows the plane of the gap from one end of the seed, to the rim or round to the other end.
  const auto extend = [&](Index at, Index goal) {
    while (at != goal) {
      Index next = -1;
      double least_slope = 0.5;
      for (Index index = 0; index < static_cast<Index>(edges_.size()); ++index) {
        const Edge& edge = edges_[index];
        if (edge.ends[0] != at && edge.ends[1] != at) continue;
        if (edge.is_rim() && !is_rim) return false;
        if (edge.is_rim() != is_rim || std::count(chain.begin(), chain.end(), index) > 0) continue;
        const Vector3 along = vertex(edge.ends[1]) - vertex(edge.ends[0]);
        const double slope = std::abs(along.normalized().dot(axis));
        if (slope < (is_rim ? 1e-6 : least_slope) && std::abs(crossing(edge, axis).sign) > 0.1) {
          least_slope = slope;
          next = index;
        }
      }
      if (next < 0 && is_rim) return false;
      if (next < 0) {
        fail(name, " at ", format_point(position), " does not cut the conductor: its line of ",
             "edges ends at ", format_point(vertex(at)), ", so the metal would short it. Remesh ",
             "with a line of edges right across the conductor");
      }
      chain.push_back(next);
      at = edges_[next].ends[0] + edges_[next].ends[1] - at;
    }
    return true;
  };
  const auto [first, second] = edges_[seed].ends;
  if (!extend(second, first)) extend(first, second);

  std::vector<Crossing> crossings;
  for (const Index index : chain) {
    const Crossing found = crossing(edges_[index], axis);
    crossings.push_back({found.side, std::copysign(1.0, found.sign)});
  }
  return crossings;
}

}  // namespace apertura::detail
