#include "metasurface/analysis.hpp"

#include <algorithm>
#include <cmath>

#include "apertura/core/errors.hpp"
#include "metasurface/dense.hpp"
#include "metasurface/emission.hpp"
#include "metasurface/survey.hpp"
#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::metasurface {
namespace {

constexpr double growth = 1.4;
constexpr int most_enlargements = 5;

Index scaled(Index count, double factor) {
  return static_cast<Index>(std::ceil(static_cast<double>(count) * factor));
}

BasisSize coarser(BasisSize size) {
  return {scaled(size.radial - 1, 1 / growth),
          static_cast<Index>(static_cast<double>(size.harmonics) / growth)};
}

/// The sheet, solved on one basis.
struct Level {
  Level(const Sheet& sheet, const std::vector<Dipole>& feeds, BasisSize size, double reference)
      : system(Slab(sheet.aperture()), feeds, size, reference, sheet.symmetry()),
        symmetry(static_cast<double>(sheet.symmetry())),
        load(system.sample(sheet)),
        currents(ComplexMatrix::Zero(system.basis.size, static_cast<Index>(feeds.size()))) {}

  /// A feed that the sheet's symmetry maps from an earlier one has that one's current, turned.
  ComplexVector start(Index port) const {
    const Dipole& feed = system.feeds[port];
    for (Index earlier = 0; earlier < port; ++earlier) {
      const Dipole& other = system.feeds[earlier];
      const double angle = feed.phi - other.phi;
      const double mismatch = std::abs(feed.rho - other.rho) +
                              std::abs(feed.height - other.height) +
                              std::abs(std::sin(symmetry * angle / 2));
      if (mismatch < 1e-9) return system.basis.rotate(currents.col(earlier), angle);
    }
    return currents.col(port);
  }

  /// The residual that holds the power balance within 1e-6: the imbalance is at most the product
  /// of the norms of residual and current, which in a thin slab far exceeds the power.
  double final_residual() const {
    double least = 1e-7;
    for (Index port = 0; port < currents.cols(); ++port) {
      const double reaction =
          system.slab_matrix.excitations().col(port).norm() * currents.col(port).norm();
      least = std::min(least, 2e-7 * system.bare(port, port).real() / reaction);
    }
    return std::max(least, 1e-12);
  }

  void iterate(const Iteration& limits) {
    const std::string stage = detail::text("solving for ", system.basis.size, " unknowns");
    int most = 0;
    for (Index port = 0; port < currents.cols(); ++port) {
      detail::report_progress(stage,
                              static_cast<double>(port) / static_cast<double>(currents.cols()));
      ComplexVector current = start(port);
      most = std::max(
          most, system.solve(load, system.slab_matrix.excitations().col(port), limits, current));
      currents.col(port) = current;
    }
    iterations += most;
    detail::report_progress(stage, 1);
  }

  System system;
  double symmetry;
  Load load;
  ComplexMatrix currents;
  int iterations = 0;
};

/// What is kept of a level to start the next and to judge it.
struct Result {
  CurrentBasis basis;
  ComplexMatrix currents;
  RealVector resistances;
};

/// The relative rms change of the far field at equal delivered power, for the worst feed.
double change(const System& system, const Result& coarse, const Result& fine) {
  const Rings rings = Rings::radiated(system.slab);
  const Index reach = std::max(fine.basis.harmonics, feed_reach(system.slab, system.feeds));
  double worst = 0;
  for (Index port = 0; port < fine.currents.cols(); ++port) {
    const auto waves = [&](const Result& result) {
      Harmonics sum = rings.of_current(result.basis, result.currents.col(port), reach);
      rings.add_feed(system.slab, system.feeds[port], sum);
      return sum;
    };
    const Harmonics before = waves(coarse);
    const Harmonics after = waves(fine);
    const double ratio = std::sqrt(fine.resistances[port] / coarse.resistances[port]);
    const Harmonics difference{after.tm - ratio * before.tm, after.te - ratio * before.te};
    const double relative =
        std::sqrt((overlap(difference, difference) / overlap(after, after)).real());
    if (!(relative <= worst)) worst = relative;
  }
  return worst;
}

}  // namespace

void require_solve_tolerance(double tol) {
  if (!(tol >= 1e-6)) detail::fail("tol must be at least 1e-6, got ", tol);
}

BasisSize first_basis(const Slab& slab, const std::vector<Dipole>& feeds, Index sheet_harmonics) {
  const double beta = slab.surface_wavenumber(slab.reactance);
  double offset = 0;
  for (const Dipole& feed : feeds) offset = std::max(offset, feed.rho);
  const double highest = std::max(beta + 2 * slab.k, 1.3 * slab.guided_limit());
  return {static_cast<Index>(highest / pi) + 8,
          sheet_harmonics + static_cast<Index>(1.3 * beta * offset) + 6};
}

BasisSize finer(BasisSize size) {
  return {scaled(size.radial, growth), scaled(size.harmonics, growth)};
}

std::shared_ptr<Solved> solve_from(const Sheet& sheet, const std::vector<Feed>& feeds,
                                   const SolveOptions& options, std::optional<BasisSize> first) {
  const std::vector<Dipole> dipoles = place_feeds(sheet.aperture(), feeds);
  require_solve_tolerance(options.tol);
  if (options.max_iterations < 1) {
    detail::fail("max_iterations must be at least 1, got ", options.max_iterations);
  }
  if (options.basis) require_basis("basis", *options.basis);
  const auto ports = static_cast<Index>(feeds.size());
  const auto require_room = [&](BasisSize size) {
    detail::require_memory(System::bytes(size, ports), "the analysis of this metasurface");
    if (options.method == Method::dense) require_dense_room(size);
  };
  // First for a uniform sheet, since even the survey of a huge one takes long.
  require_room(options.basis.value_or(finer(first_basis(Slab(sheet.aperture()), dipoles, 0))));
  const Survey survey(sheet);
  BasisSize size = options.basis
                       ? coarser(*options.basis)
                       : first.value_or(first_basis(survey.slab(), dipoles, survey.harmonics()));
  require_room(options.basis.value_or(finer(size)));

  const Iteration rough{std::min(1e-3, options.tol / 50), options.max_iterations};
  std::optional<Result> coarse;
  for (int enlargements = 0;; ++enlargements) {
    Level level(sheet, dipoles, size, survey.slab().reactance);
    const System& system = level.system;
    for (Index port = 0; coarse && port < ports; ++port) {
      level.currents.col(port) = system.basis.convert(coarse->basis, coarse->currents.col(port));
    }
    bool is_last = coarse && (options.basis || enlargements == most_enlargements);
    const auto finish = [&] {
      if (options.method == Method::dense) {
        level.currents = solve_dense(system, level.load);
      } else {
        level.iterate({level.final_residual(), options.max_iterations});
      }
    };
    const bool is_finished = is_last;
    is_finished ? finish() : level.iterate(rough);
    Result result{system.basis, level.currents,
                  system.impedances(level.currents).diagonal().real()};
    size = options.basis.value_or(finer(size));
    if (coarse) {
      const BasisSize shape = system.basis.shape();
      const double estimate =
          std::max(change(system, *coarse, result), survey.unresolved(shape, dipoles));
      try {
        if (!is_last && estimate > options.tol) require_room(size);
      } catch (const MemoryLimitError&) {
        is_last = true;
      }
      if (is_last || estimate <= options.tol) {
        if (!is_finished) finish();
        if (!(estimate <= options.tol)) {
          detail::warn(detail::text(
              "the metasurface's far field has an estimated error of ", estimate, " on the basis (",
              shape.radial, ", ", shape.harmonics, "), above tol = ", options.tol,
              "; give a larger basis, or a smoother and shallower modulation"));
        }
        return std::make_shared<Solved>(
            sheet.aperture(),
            Solution{feeds, shape, level.currents, system.impedances(level.currents), estimate,
                     level.iterations});
      }
    }
    coarse = std::move(result);
  }
}

std::shared_ptr<Solved> solve(const Sheet& sheet, const std::vector<Feed>& feeds,
                              const SolveOptions& options) {
  return solve_from(sheet, feeds, options, std::nullopt);
}

}  // namespace apertura::metasurface
