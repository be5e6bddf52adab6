#include "apertura/coupling/element.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "coupling/topology.hpp"
#include "numerics/check.hpp"

namespace apertura::coupling {
namespace {

using detail::fail;
using detail::text;

/// For each used vertex, the first used one at the same place; -1 for unused vertices.
std::vector<Index> weld(const Positions& vertices, const Triangles& triangles) {
  std::vector<Index> first(vertices.rows(), -1);
  std::vector<Index> used;
  Eigen::AlignedBox3d box;
  for (const Index vertex : triangles.reshaped()) {
    if (first[vertex] >= 0) continue;
    first[vertex] = vertex;
    used.push_back(vertex);
    box.extend(vertices.row(vertex).transpose());
  }
  const double reach = 1e-8 * box.diagonal().norm();
  // Sorted along a direction that no mesh is aligned with, only neighbours need comparing.
  const RealVector key = vertices * Vector3(1, std::sqrt(2.0), pi).normalized();
  std::sort(used.begin(), used.end(), [&](Index a, Index b) { return key[a] < key[b]; });
  std::vector<Index> leader = first;
  for (std::size_t i = 0; i < used.size(); ++i) {
    for (std::size_t j = i; j-- > 0 && key[used[i]] - key[used[j]] <= reach;) {
      if ((vertices.row(used[i]) - vertices.row(used[j])).norm() <= reach) {
        leader[used[i]] = leader[used[j]];
        break;
      }
    }
    first[leader[used[i]]] = std::min(first[leader[used[i]]], used[i]);
  }
  for (Index& vertex : leader) vertex = vertex < 0 ? vertex : first[vertex];
  return leader;
}

void check_gap(const std::string& name, const Vector3& position, const Vector3& direction) {
  detail::require_finite((name + " position").c_str(), position);
  detail::require_finite((name + " direction").c_str(), direction);
  if (direction.isZero(0)) fail(name, " has the direction (0, 0, 0); give that of its current");
}

void check_load(const std::string& name, const Load& load) {
  check_gap(name, load.position, load.direction);
  if (!(std::isfinite(load.resistance) && load.resistance >= 0)) {
    fail(name, " has a resistance of ", load.resistance, " ohm; give zero or more");
  }
  if (!(std::isfinite(load.inductance) && load.inductance >= 0)) {
    fail(name, " has an inductance of ", load.inductance, " H; give zero or more");
  }
  if (!(load.capacitance > 0)) {
    fail(name, " has a capacitance of ", load.capacitance,
         " F; give a positive one, or infinity for no capacitor");
  }
}

void check_gaps(const Element& element) {
  const detail::Topology topology(element);
  std::map<Index, std::size_t> port_of_edge;
  for (std::size_t i = 0; i < element.ports().size(); ++i) {
    const Port& port = element.ports()[i];
    const std::string name = text("port ", i);
    check_gap(name, port.position, port.direction);
    for (const detail::Crossing& crossing : topology.gap(port.position, port.direction, name)) {
      const auto corners = element.triangles().row(crossing.side / 3);
      const Index from = corners[(crossing.side + 1) % 3];
      const Index to = corners[(crossing.side + 2) % 3];
      const Index key = std::min(from, to) * element.vertices().rows() + std::max(from, to);
      const auto [entry, is_new] = port_of_edge.emplace(key, i);
      if (!is_new) fail("ports ", entry->second, " and ", i, " share a gap; move or remove one");
    }
  }
  for (std::size_t i = 0; i < element.loads().size(); ++i) {
    const Load& load = element.loads()[i];
    check_load(text("load ", i), load);
    topology.gap(load.position, load.direction, text("load ", i));
  }
}

}  // namespace

Complex Load::impedance(double frequency) const {
  const double omega = 2 * pi * frequency;
  return {resistance, omega * inductance - 1 / (omega * capacitance)};
}

Element::Element(const Positions& vertices, const Triangles& triangles, std::vector<Port> ports,
                 std::vector<Load> loads)
    : triangles_(triangles), ports_(std::move(ports)), loads_(std::move(loads)) {
  if (triangles.rows() == 0) fail("triangles is empty; give a surface mesh");
  detail::require_finite("vertices", vertices);
  for (Index t = 0; t < triangles.rows(); ++t) {
    if (triangles.row(t).minCoeff() < 0 || triangles.row(t).maxCoeff() >= vertices.rows()) {
      fail("triangle ", t, " has the vertices ", triangles.row(t).eval(),
           "; number them from 0 to ", vertices.rows() - 1);
    }
  }
  const std::vector<Index> leader = weld(vertices, triangles);
  std::vector<Index> kept;
  std::vector<Index> renumbered(leader.size());
  for (Index vertex = 0; vertex < vertices.rows(); ++vertex) {
    if (leader[vertex] != vertex) continue;
    renumbered[vertex] = static_cast<Index>(kept.size());
    kept.push_back(vertex);
  }
  vertices_ = vertices(kept, Eigen::all);
  for (Index& vertex : triangles_.reshaped()) vertex = renumbered[leader[vertex]];

  for (Index t = 0; t < triangles_.rows(); ++t) {
    const detail::Triangle triangle = detail::triangle_of(*this, t);
    if (!(triangle.normal().norm() > 1e-7 * std::pow(triangle.longest_edge(), 2))) {
      fail("triangle ", t, " at ", detail::format_point(triangle.centroid()),
           " is degenerate: its corners lie on one line. Remove it or remesh");
    }
  }
  check_gaps(*this);
}

}  // namespace apertura::coupling
