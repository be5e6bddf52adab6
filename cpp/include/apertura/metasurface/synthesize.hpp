// Design of a modulation that turns each feed's surface wave into a wanted beam.
#pragma once

#include "apertura/metasurface/beams.hpp"
#include "apertura/metasurface/solve.hpp"

namespace apertura::metasurface {

struct SynthesisOptions {
  /// The sheet repeats this many times around the axis. One beam is then repeated with it;
  /// several beams must themselves have the symmetry.
  Index symmetry = 1;
  /// The bound on the modulation, as a share of the mean reactance. Below 1.
  double max_depth = 0.6;
  /// Improve the direct inversion by gradient steps on the full-wave model.
  bool refine = true;
  /// An isotropic modulation in place of a tensor one.
  bool scalar = false;
  /// Updates of the invisible spectrum after the first inversion. The best result is kept.
  int iterations = 2;
  /// Of the refinement.
  int steps = 30;
  /// From 0, to seek directivity alone, to 1, to seek gain.
  double conversion_weight = 0.25;
  /// The weight of departures from the wanted shape and polarisation within a beam.
  double shape_weight = 2;
  /// The weight of the mean of |v|^2. More gives a smoother sheet, which is easier to build and
  /// to analyse, and converts less.
  double smoothing = 0.002;
  /// Of the currents. An automatic one grows if a finer basis does not confirm the design.
  std::optional<BasisSize> basis;
  std::optional<BasisSize> modulation_basis;
  /// Of the final analysis.
  double tol = SolveOptions().tol;
};

/// How well one beam is met, with its feed driven alone. Directivities are co-polar means over
/// the beam, weighted by the wanted power.
struct BeamFigures {
  Index port;
  /// The middle of the beam, in degrees.
  double theta;
  double phi;
  double directivity_dbi;
  /// Without the feed's own radiation.
  double sheet_directivity_dbi;
  /// Of the wanted field itself, as well as a current on the aperture can form it.
  double ideal_directivity_dbi;
  /// Directivity and sheet directivity as shares of the ideal.
  double efficiency;
  double sheet_efficiency;
  double conversion_efficiency;
  double gain_dbi;
  /// The highest cross-polar level in the beam, relative to the directivity.
  double cross_polar_db;
  /// The span of the co-polar level about the wanted shape, where that is within 10 dB of its top.
  double ripple_db;
};

struct Design {
  Modulation modulation;
  Sheet sheet;
  /// On a finer basis than the design's. Ports are the distinct feeds, in the order of the beams.
  std::shared_ptr<Solved> solved;
  /// From `solved`, for each beam and each copy that the symmetry adds.
  std::vector<BeamFigures> figures;
  /// The basis that the design was made on.
  BasisSize basis;
  /// The merit in decibels, on that basis, after the inversion and each of its iterations...
  std::vector<double> inversion_merits_db;
  /// ...and before and after each step of the refinement.
  std::vector<double> refinement_merits_db;
};

Design synthesize(const Aperture& aperture, const std::vector<Beam>& beams,
                  const SynthesisOptions& options = {});

}  // namespace apertura::metasurface
