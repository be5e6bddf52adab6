// A few point sources that stand in for all the currents of an element, seen from a distance.
#pragma once

#include "coupling/surface.hpp"

namespace apertura::detail {

/// Moments come as a column of four runs, each with a value per point: current moments along x, y
/// and z in the element's axes, then the divergence of the current over k.
class Skeleton {
 public:
  /// Chooses among the quadrature nodes so that, beyond `reach` from the centre, the wave of any
  /// node is a combination of theirs to the relative error `tol`.
  Skeleton(const Surface& surface, double k, double reach, double tol);

  Index size() const { return points_.rows(); }

  ComplexMatrix moments(const Eigen::Ref<const ComplexMatrix>& currents) const;
  /// The voltages that potentials induce in the unknowns.
  ComplexMatrix voltages(const ComplexMatrix& potentials) const;

  /// Adds `sign` times the potentials that a copy, given as seen
  /// from this one, makes with `moments`. Their product with moments is a reaction in volt-amperes.
  void add_potentials(const Pose& source, double sign,
                      const Eigen::Ref<const ComplexMatrix>& moments,
                      Eigen::Ref<ComplexMatrix> potentials) const;

 private:
  double k_;
  RealMatrix points_;
  /// From the unknowns to the moments.
  RealMatrix moment_map_;
};

}  // namespace apertura::detail
