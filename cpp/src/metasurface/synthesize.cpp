#include "apertura/metasurface/synthesize.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "apertura/core/errors.hpp"
#include "metasurface/analysis.hpp"
#include "metasurface/problem.hpp"
#include "numerics/check.hpp"
#include "numerics/lbfgs.hpp"
#include "numerics/parallel.hpp"

namespace apertura::metasurface {
namespace {

using detail::fail;
constexpr double infinity = std::numeric_limits<double>::infinity();

void check(const SynthesisOptions& options) {
  if (!(options.max_depth > 0 && options.max_depth < 1)) {
    fail("max_depth must be above 0 and below 1, where the reactance would reach zero; got ",
         options.max_depth);
  }
  if (!(options.conversion_weight >= 0 && options.conversion_weight <= 1)) {
    fail("conversion_weight must be from 0 to 1, got ", options.conversion_weight);
  }
  if (!(options.shape_weight >= 0 && std::isfinite(options.shape_weight))) {
    fail("shape_weight must be finite and not negative, got ", options.shape_weight);
  }
  if (!(options.smoothing >= 0 && std::isfinite(options.smoothing))) {
    fail("smoothing must be finite and not negative, got ", options.smoothing);
  }
  if (options.iterations < 0) fail("iterations must not be negative, got ", options.iterations);
  if (options.steps < 1) fail("steps must be at least 1, got ", options.steps);
  require_solve_tolerance(options.tol);
  if (options.basis) require_basis("basis", *options.basis);
  if (options.modulation_basis) require_basis("modulation_basis", *options.modulation_basis);
  if (options.basis && options.modulation_basis &&
      (options.modulation_basis->radial > options.basis->radial ||
       options.modulation_basis->harmonics > options.basis->harmonics)) {
    fail("modulation_basis is (", options.modulation_basis->radial, ", ",
         options.modulation_basis->harmonics, "); neither number may exceed that of basis, (",
         options.basis->radial, ", ", options.basis->harmonics, ")");
  }
}

/// Keeps the best of the inversions that it is asked to try, each judged by a full analysis.
class Search {
 public:
  explicit Search(Problem& problem) : problem_(problem) {}

  /// Scales a solution to each of some multiples of the bound, which clips its peaks.
  void consider(const ComplexVector& solution, const std::vector<double>& overdrives) {
    for (const double overdrive : overdrives) {
      const double cost =
          problem_.cost(problem_.modulation(overdrive * solution, false), nullptr, 1e-3);
      if (!(cost < least) && coefficients.size() > 0) continue;
      least = cost;
      unscaled = solution;
      coefficients = overdrive * solution;
      currents = problem_.currents();
      conversion_efficiency = problem_.conversion_efficiency();
    }
  }

  double least = infinity;
  ComplexVector unscaled;
  ComplexVector coefficients;
  std::vector<ComplexVector> currents;
  double conversion_efficiency = 0;

 private:
  Problem& problem_;
};

/// The direct inversion and its iterations. Appends the merit of each, and returns the best.
///
/// As a result in itself it is scaled to the bound, which keeps the beam's shape. As the start of a
/// refinement it is stopped early and driven into the bound, which converts more.
ComplexVector invert(Problem& problem, const SynthesisOptions& options,
                     std::vector<double>& merits) {
  const int iterations = options.iterations;
  const int steps = options.refine ? 12 : 40;
  using Scales = std::vector<double>;
  const std::vector<ComplexVector> unmodulated = problem.unmodulated_currents();
  ComplexVector best;
  double least = infinity;
  std::vector<ComplexVector> guided;
  double amplitude = 0;
  for (int pass = 0; pass <= iterations; ++pass) {
    detail::report_progress("inverting the integral equation", pass / (iterations + 1.0));
    Search search(problem);
    if (pass == 0) {
      for (const double first : {0.05, 0.3}) {
        search.consider(problem.invert(unmodulated, first, steps), {options.refine ? 1.5 : 1});
      }
      if (options.refine) search.consider(ComplexVector(search.unscaled), {1, 2.2});
    } else {
      search.consider(problem.invert(guided, amplitude, steps),
                      options.refine ? Scales{1.5, 2.2} : Scales{1});
    }
    merits.push_back(merit_db(search.least));
    if (pass == 0 || search.least < least) {
      least = search.least;
      best = search.coefficients;
    }
    // The next pass asks for a little more than this one radiates.
    guided = problem.with_visible_part(search.currents, unmodulated);
    amplitude = 1.15 * std::sqrt(search.conversion_efficiency);
  }
  detail::report_progress("inverting the integral equation", 1);
  return best;
}

/// Appends the merit before and after each step.
ComplexVector refine(Problem& problem, ComplexVector coefficients, int steps,
                     std::vector<double>& merits) {
  const std::string stage = detail::text("refining on ", problem.system().basis.size, " unknowns");
  int taken = 0;
  const auto observe = [&](double cost) {
    merits.push_back(merit_db(cost));
    detail::report_progress(stage, static_cast<double>(taken++) / steps);
  };
  const auto cost = [&](const ComplexVector& trial, ComplexVector& gradient) {
    try {
      return problem.cost(problem.modulation(trial, true), &gradient);
    } catch (const ConvergenceError&) {
      if (taken == 0) throw;
      return infinity;
    }
  };
  coefficients = detail::minimize_lbfgs(cost, std::move(coefficients), {steps, 0.5, observe});
  detail::report_progress(stage, 1);
  return coefficients;
}

}  // namespace

Design synthesize(const Aperture& aperture, const std::vector<Beam>& beams,
                  const SynthesisOptions& given) {
  check(given);
  const BeamPlan plan(aperture, beams, given.symmetry);
  SynthesisOptions options = given;
  BasisSize fineness =
      given.modulation_basis.value_or(default_modulation_basis(aperture, plan, given.refine));
  BasisSize size =
      first_basis(Slab(aperture), place_feeds(aperture, plan.feeds), fineness.harmonics);
  size = given.basis.value_or(
      BasisSize{std::max(size.radial, finer(fineness).radial), size.harmonics});
  fineness = {std::min(fineness.radial, size.radial), std::min(fineness.harmonics, size.harmonics)};
  options.modulation_basis = fineness;
  const auto require_room_to_analyse = [&](BasisSize designed) {
    detail::require_memory(System::bytes(finer(designed), static_cast<Index>(plan.feeds.size())),
                           "the synthesis of this metasurface");
  };
  require_room_to_analyse(size);

  auto problem = std::make_unique<Problem>(aperture, plan, options, size);
  std::vector<double> inversion_merits;
  std::vector<double> refinement_merits;
  ComplexVector coefficients = invert(*problem, options, inversion_merits);
  if (options.refine) {
    coefficients = refine(*problem, coefficients, options.steps, refinement_merits);
  }
  Modulation modulation = problem->modulation(coefficients, options.refine);
  // The optimiser exploits whatever its basis gets wrong. Where a finer one finds less merit, the
  // refinement goes on there.
  constexpr double agreement_db = 0.15;
  for (int enlargements = 0; options.refine && !given.basis && enlargements < 2; ++enlargements) {
    problem.reset();
    try {
      require_room_to_analyse(finer(size));
    } catch (const MemoryLimitError&) {
      // The design is kept as it is: the final analysis still gives its true figures.
      break;
    }
    problem = std::make_unique<Problem>(aperture, plan, options, finer(size));
    const double confirmed = merit_db(problem->cost(problem->modulation(coefficients, true)));
    if (confirmed > refinement_merits.back() - agreement_db) break;
    size = finer(size);
    coefficients = refine(*problem, coefficients, (options.steps + 2) / 3, refinement_merits);
  }
  problem.reset();
  modulation.coefficients = coefficients;

  const Sheet sheet(aperture, modulation);
  SolveOptions analysis;
  analysis.tol = options.tol;
  const std::shared_ptr<Solved> solved = solve_from(sheet, plan.feeds, analysis, size);
  std::vector<BeamFigures> figures;
  figures.reserve(plan.targets.size());
  for (std::size_t i = 0; i < plan.targets.size(); ++i) {
    figures.push_back(plan.targets[i].figures(*solved, plan.ports[i]));
  }
  return {modulation,       sheet, solved, figures, CurrentBasis(size).shape(), inversion_merits,
          refinement_merits};
}

}  // namespace apertura::metasurface
