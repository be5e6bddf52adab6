// Quadrature over the sphere, sized from an antenna's outline and split at its edges.
#pragma once

#include <functional>
#include <vector>

#include "apertura/radiation/antenna.hpp"
#include "numerics/quadrature.hpp"

namespace apertura::detail {

/// The product grid of a turned frame, whose columns are its x, y and z axes. Angles in degrees.
Directions grid_in_frame(const Matrix3& frame, RealVector theta, RealVector phi);

/// Gauss-Legendre panels in theta and the trapezoid rule in phi, about the pole that makes the
/// rule smallest and turns the edges into parallels and meridians.
class SphereRule {
 public:
  using Visitor = std::function<void(const Directions&, const RealVector& weights)>;

  /// For products of the fields of two antennas. Give one outline for a field with itself.
  SphereRule(const std::vector<Outline>& outlines, double wavenumber);

  /// False if some edge cuts through the panels, so that the rule converges slowly.
  bool follows_edges() const { return follows_edges_; }

  /// About how many directions the rule has when made `refinement` times finer in each angle.
  double size(double refinement) const;

  /// Visits the rule in blocks of about `block` directions. Weights are in steradians.
  void for_each_block(double refinement, Index block, const Visitor& visit) const;

 private:
  struct Span {
    double from;
    double to;
    bool has_edge;
  };

  void split_at(const std::vector<Vector3>& edges, const std::vector<Vector3>& fronts);
  Rule azimuth_rule(double refinement, double sin_theta) const;
  static std::vector<Rule> panels(const std::vector<Span>& spans, double harmonics);

  Matrix3 frame_;
  bool follows_edges_ = true;
  /// Radii times the wavenumber: of the sphere and of the cylinder about the pole.
  double sphere_size_ = 0;
  double cylinder_size_ = 0;
  double degree_ = 0;
  std::vector<Span> polar_spans_;
  /// Empty for the whole circle.
  std::vector<Span> azimuth_spans_;
};

}  // namespace apertura::detail
