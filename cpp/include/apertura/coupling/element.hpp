// The metal of one array element: a triangle mesh with ports and lumped loads.
#pragma once

#include <limits>
#include <vector>

#include "apertura/core/types.hpp"

namespace apertura::coupling {

/// One row of three vertex numbers per triangle.
using Triangles = Eigen::Matrix<Index, Eigen::Dynamic, 3, Eigen::RowMajor>;

/// A delta gap on the mesh edge at `position`, extended across the whole conductor.
/// A positive source drives current along `direction`.
struct Port {
  Vector3 position;
  Vector3 direction;
};

/// Resistance, inductance and capacitance in series, in a gap that is found as a port's is.
struct Load {
  Vector3 position;
  Vector3 direction;
  double resistance = 0;
  double inductance = 0;
  double capacitance = std::numeric_limits<double>::infinity();

  Complex impedance(double frequency) const;
};

/// A perfectly conducting surface, in metres. Triangles need no common orientation.
class Element {
 public:
  /// Joins coincident vertices and drops unused ones. Refuses degenerate, repeated and
  /// non-manifold triangles, and ports or loads that lie on no edge.
  Element(const Positions& vertices, const Triangles& triangles, std::vector<Port> ports = {},
          std::vector<Load> loads = {});

  const Positions& vertices() const { return vertices_; }
  const Triangles& triangles() const { return triangles_; }
  const std::vector<Port>& ports() const { return ports_; }
  const std::vector<Load>& loads() const { return loads_; }

 private:
  Positions vertices_;
  Triangles triangles_;
  std::vector<Port> ports_;
  std::vector<Load> loads_;
};

/// A flat strip centred on the origin and fed at its middle; `axis` is 'x', 'y' or 'z'.
/// It acts as a wire of radius width / 4. `cells` is the even number of cells along it.
Element strip_dipole(double length, double width, char axis = 'x', Index cells = 20);

/// Strips along x (port 0) and y (port 1), `separation` apart in z with the first on top.
Element crossed_dipoles(double length, double width, double separation, Index cells = 20);

/// A strip in the xz plane that rises from the origin. It is fed against the ground plane.
Element monopole(double height, double width, Index cells = 10);

/// Two flat wings that widen from `feed_width` at the origin to `width` at their ends.
Element bow_tie(double length, double width, double feed_width, char axis = 'x', Index cells = 16);

/// A square guide with its closed back in z = 0 and its mouth at z = depth, fed by a strip dipole
/// along x at z = probe_height. `cells` is the number of cells along a side of the mouth.
Element open_waveguide(double side, double depth, double probe_length, double probe_width,
                       double probe_height, Index cells = 6);

}  // namespace apertura::coupling
