// The edges of a triangle mesh, and the chains of them that form gaps.
#pragma once

#include <string>
#include <vector>

#include "apertura/coupling/element.hpp"
#include "coupling/triangle.hpp"

namespace apertura::detail {

/// Side 3 t + i is the side of triangle t that lies opposite its corner i.
inline constexpr Index no_side = -1;

struct Edge {
  std::array<Index, 2> ends;
  /// The second is `no_side` on the rim of an open surface.
  std::array<Index, 2> sides;

  bool is_rim() const { return sides[1] == no_side; }
};

/// One edge of a gap. `sign` is +1 if current that leaves the triangle there follows the gap.
struct Crossing {
  Index side;
  double sign;
};

std::string format_point(const Vector3& point);

Triangle triangle_of(const coupling::Element& element, Index index);

class Topology {
 public:
  /// Refuses repeated triangles and edges that more than two triangles share.
  explicit Topology(const coupling::Element& element);

  /// In the order in which the triangles first name them.
  const std::vector<Edge>& edges() const { return edges_; }

  /// The edges that cut the conductor at `position`. `name` starts the message if there are none.
  std::vector<Crossing> gap(const Vector3& position, const Vector3& direction,
                            const std::string& name) const;

 private:
  Vector3 vertex(Index index) const { return element_.vertices().row(index); }
  /// The side of the edge that current along `direction` crosses most squarely, with the cosine.
  Crossing crossing(const Edge& edge, const Vector3& direction) const;
  Index nearest_edge(const Vector3& position, const Vector3& direction,
                     const std::string& name) const;

  const coupling::Element& element_;
  std::vector<Edge> edges_;
};

}  // namespace apertura::detail
