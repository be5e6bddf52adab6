// Full-wave analysis of a sheet by the Fourier-Bessel method of moments.
#pragma once

#include <vector>

#include "apertura/metasurface/sheet.hpp"
#include "apertura/radiation/multiport.hpp"

namespace apertura::metasurface {

enum class Method { iterative, dense };

struct SolveOptions {
  /// The basis grows until the error estimate is below this. A miss is a warning.
  double tol = 0.05;
  /// A fixed basis, in place of the automatic one.
  std::optional<BasisSize> basis;
  Method method = Method::iterative;
  /// Of GMRES, for each feed. A miss throws ConvergenceError.
  int max_iterations = 3000;
};

/// What a solve finds, as plain data for storage.
struct Solution {
  std::vector<Feed> feeds;
  BasisSize basis;
  /// A column per feed, for a moment of one ampere times the radius.
  ComplexMatrix currents;
  /// The feeds' impedances for that moment, over the impedance of free space.
  ComplexMatrix impedances;
  double error_estimate = 0;
  int iterations = 0;
};

/// Watts.
struct PowerBudget {
  /// By the feeds, from their reaction with the slab and the sheet.
  double delivered;
  double radiated;
  /// Carried past the rim by the modes of the slab.
  double surface_wave;
  /// The remainder in a lossy slab, and otherwise zero.
  double dissipated;
};

/// Amperes per metre, a value per point.
struct SheetCurrent {
  ComplexVector rho;
  ComplexVector phi;
};

/// A solved metasurface with a port per feed. A weight a sets the feed's current, scaled so that
/// the feed alone delivers |a|^2 / 2 watts; a feed with weight 0 is open.
class Solved final : public Multiport {
 public:
  /// Drives every feed with weight 1.
  Solved(const Aperture& aperture, Solution solution);

  const Aperture& aperture() const;
  const Solution& solution() const;
  /// The relative rms change of the far field from a basis 1.4 times coarser, for the worst feed.
  /// It is larger if the sheet or a feed has detail that neither basis can hold.
  double error_estimate() const { return solution().error_estimate; }

  PowerBudget power_budget() const;
  /// Radiated over delivered power. Like the budget, it always counts the feeds' own radiation.
  double conversion_efficiency() const;
  /// The dipole moment of each feed, in ampere metres.
  ComplexVector feed_moments() const;
  /// Z_ij / sqrt(R_ii R_jj), with each feed's own reactance tuned out.
  ComplexMatrix feed_impedances() const;
  /// At rho in metres and phi in degrees.
  SheetCurrent current(const RealVector& rho, const RealVector& phi) const;

  /// The radiation of the sheet current alone, without the feeds' own.
  std::shared_ptr<Solved> sheet_only() const;

  /// The delivered power: the feeds count as matched, so realised gain is gain.
  std::optional<double> incident_power() const override;
  ComplexMatrix power_matrix() const override;
  Outline outline() const override;

 protected:
  Field compute_field(const Directions& directions, double tol) const override;
  double compute_radiated_power() const override;
  std::shared_ptr<Multiport> reweighted(ComplexVector weights) const override;

 private:
  struct Data;
  Solved(std::shared_ptr<const Data> data, ComplexVector weights, bool with_feeds);
  /// In units of one ampere times the radius.
  ComplexVector moments() const;

  std::shared_ptr<const Data> data_;
  bool with_feeds_ = true;
};

std::shared_ptr<Solved> solve(const Sheet& sheet, const std::vector<Feed>& feeds,
                              const SolveOptions& options = {});

}  // namespace apertura::metasurface
