// The design problem on one basis: the direct inversion, and the cost with its gradient.
#pragma once

#include "metasurface/plan.hpp"
#include "metasurface/system.hpp"

namespace apertura::metasurface {

class Problem {
 public:
  /// `options.modulation_basis` must be set, and must not exceed `size`.
  Problem(const Aperture& aperture, const BeamPlan& plan, const SynthesisOptions& options,
          BasisSize size);

  /// The modulation with these coefficients.
  Modulation modulation(ComplexVector coefficients, bool saturating) const;

  /// The mean over the beams of log(P) - (1 + mu) log |<t, F>|^2 + mu log |F|^2, where F is the
  /// field in the beam, t the wanted one, and P the radiated power plus a share of the rest.
  /// A saturating modulation adds its smoothing term. The gradient needs such a modulation, and
  /// takes one more solve per feed.
  double cost(const Modulation& modulation, ComplexVector* gradient = nullptr, double tol = 1e-4);

  /// The currents that the last cost found, for each feed.
  const std::vector<ComplexVector>& currents() const { return currents_; }
  /// Their mean conversion efficiency.
  double conversion_efficiency() const;
  /// The currents of the unmodulated sheet.
  std::vector<ComplexVector> unmodulated_currents() const;
  /// `currents` with their visible spectrum taken from `others`.
  std::vector<ComplexVector> with_visible_part(std::vector<ComplexVector> currents,
                                               const std::vector<ComplexVector>& others) const;

  /// The modulation that best lets each feed carry its guided current plus the ideal current of
  /// its beams, scaled to radiate `amplitude`^2 of what the feed delivers. The largest |v| is 1.
  /// Later steps raise peaks where the guided current is weak, so few are taken.
  ComplexVector invert(const std::vector<ComplexVector>& guided, double amplitude, int steps) const;

  const GridTransform& modulation_transform() const { return transform_; }
  const System& system() const { return system_; }

 private:
  struct Goal {
    Target target;
    Index port;
    Rings cones;
    ComplexMatrix phases;
    /// The feed's own field on the cones.
    Harmonics feed_waves;
    /// Scaled to radiate unit power.
    ComplexVector ideal_current;
  };

  /// P for the field w.
  Load load_of(const ComplexMatrix& w) const;
  Load unmodulated_load() const;
  double delivered_power(Index port, const ComplexVector& current) const;
  /// One feed's share of the cost, and its derivative by the conjugate current.
  double port_cost(Index port, ComplexVector* derivative) const;

  SynthesisOptions options_;
  /// The bound on |w|.
  double bound_;
  /// For each independent target, its feed among the system's.
  std::vector<Index> ports_;
  System system_;
  Expansion expansion_;
  GridTransform transform_;
  /// Half of X_rho_rho - X_phi_phi in the mean.
  double split_;
  Rings radiated_;
  std::vector<Harmonics> feed_waves_;
  std::vector<Goal> goals_;
  /// Each solve starts from the one before.
  std::vector<ComplexVector> currents_;
  std::vector<ComplexVector> adjoints_;
};

/// The cost as a figure to raise: the directivity, if nothing is lost or out of shape.
double merit_db(double cost);

/// The modulation's basis if the options name none.
BasisSize default_modulation_basis(const Aperture& aperture, const BeamPlan& plan, bool refine);

}  // namespace apertura::metasurface
