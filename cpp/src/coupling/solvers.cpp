// The methods that solve the whole array: reduced and full.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "coupling/lazy.hpp"
#include "coupling/projection.hpp"
#include "coupling/response.hpp"
#include "coupling/sampling.hpp"
#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {
namespace {

ComplexMatrix superpose(const coupling::PortCurrents& ports, const ComplexMatrix& incident) {
  require_memory(bytes_of(ports.coefficients.rows(), incident.cols()),
                 text("holding the currents of ", incident.cols(), " excitations"));
  return product(Op::none, ports.coefficients, Op::none, incident);
}

class StoredResponse final : public Response {
 public:
  StoredResponse(const SharedStructure& structure, coupling::PortCurrents currents)
      : Response(structure, currents.basis), currents_(std::move(currents)) {}

  ComplexMatrix coefficients(const ComplexMatrix& incident) const override {
    return superpose(currents_, incident);
  }
  std::optional<double> error_estimate() const override { return currents_.error_estimate; }
  const coupling::PortCurrents* port_currents() const override { return &currents_; }

 private:
  coupling::PortCurrents currents_;
};

struct Equations {
  std::unique_ptr<BlockSystem> system;
  std::vector<ComplexMatrix> feeds;
  /// The residual at which iterations stop.
  double tol;

  ComplexMatrix solve(const Structure& structure, const ComplexMatrix& incident) const {
    return system->solve(apply_feeds(structure.placement, feeds, incident), tol);
  }
};

class OnDemandResponse final : public Response {
 public:
  OnDemandResponse(const SharedStructure& structure, ComplexMatrix basis, Equations equations,
                   double error)
      : Response(structure, std::move(basis)), equations_(std::move(equations)), error_(error) {}

  ComplexMatrix coefficients(const ComplexMatrix& incident) const override {
    if (const coupling::PortCurrents* ports = kept_.peek()) return superpose(*ports, incident);
    return equations_.solve(structure(), incident);
  }

  void expect_all_ports() const override {
    const Index ports = structure().ports();
    if (bytes_of(equations_.system->size(), ports) > 1e9) return;
    kept_.get([&] {
      return coupling::PortCurrents{basis(), coefficients(identity_matrix(ports)), error_};
    });
  }

  std::optional<double> error_estimate() const override { return error_; }
  const coupling::PortCurrents* port_currents() const override { return kept_.peek(); }

 private:
  Equations equations_;
  double error_;
  Lazy<coupling::PortCurrents> kept_;
};

SharedResponse respond(const SharedStructure& structure, ComplexMatrix basis, Equations equations,
                       double error, Timing timing) {
  const Index ports = structure->ports();
  const double cost = equations.system->cost(ports);
  if (timing == Timing::on_demand || ports > 600 || (cost > 1e12 && ports > 32)) {
    return std::make_shared<OnDemandResponse>(structure, std::move(basis), std::move(equations),
                                              error);
  }
  ComplexMatrix coefficients = equations.solve(*structure, identity_matrix(ports));
  return stored_response(structure, {std::move(basis), std::move(coefficients), error});
}

/// Excitations whose mean square error is that of the ports: all ports at once, in random phases.
ComplexMatrix probe_waves(const Structure& structure, unsigned round) {
  const Index ports = structure.ports();
  const Index count = std::max<Index>(4, 96 / structure.elements());
  if (count >= ports) return identity_matrix(ports);
  return random_phases(ports, count, round);
}

/// The elements whose residual is examined. On a lattice they all have the same surroundings, but
/// for the edges, and a fresh sample each round is enough.
std::vector<Index> witnesses(const Placement& placement, unsigned round) {
  constexpr Index sample = 24;
  std::vector<Index> elements(placement.size());
  std::iota(elements.begin(), elements.end(), 0);
  if (!placement.lattice() || placement.size() <= sample) return elements;
  RealVector lots = random_phases(placement.size(), 1, round + 1000).real();
  lots[0] = -2;
  std::sort(elements.begin(), elements.end(), [&](Index a, Index b) { return lots[a] < lots[b]; });
  elements.resize(sample);
  return elements;
}

Directions probe_directions(const Structure& structure, Index count) {
  return Directions::from_vectors(spiral_directions(count, structure.options.ground));
}

double relative_difference(const Fields& fields, const Fields& truth) {
  return std::sqrt(
      ((fields.theta - truth.theta).squaredNorm() + (fields.phi - truth.phi).squaredNorm()) /
      (truth.theta.squaredNorm() + truth.phi.squaredNorm()));
}

/// Judges a residual D = Z0^-1 (V - Z J), the first-order error of the currents J.
class Indicator {
 public:
  explicit Indicator(const Structure& structure) : structure_(structure) {
    const ComplexMatrix identity;
    const Fields fields =
        Radiator(structure, identity).element_fields(probe_directions(structure, 48), 0);
    patterns_.resize(2 * fields.theta.rows(), structure.unknowns());
    patterns_ << fields.theta, fields.phi;
    // Each port's reflected wave changes by sqrt(Re z0) times its current.
    waves_ = structure.feeds.transpose() / 2;
  }

  /// The largest of the relative errors in current, far field and reflected wave, on the worst
  /// element. A small current error can be a large pattern error where the currents cancel.
  double operator()(const ComplexMatrix& residual, const ComplexMatrix& incident,
                    const ComplexMatrix& basis, const ComplexMatrix& coefficients) const {
    const auto runs = in_columns_of(basis.cols(), coefficients);
    const auto worst = [&](const ComplexMatrix& errors, double whole) {
      const double largest =
          in_columns_of(errors.rows() * incident.cols(), errors).colwise().norm().maxCoeff();
      return largest * std::sqrt(static_cast<double>(structure_.elements())) / whole;
    };
    const ComplexMatrix of_basis = product(Op::none, patterns_, Op::none, basis);
    const double radiated = product(Op::none, of_basis, Op::none, runs).norm();
    return std::max({worst(residual, coefficients.norm()) / 3,
                     worst(product(Op::none, patterns_, Op::none, residual), radiated),
                     worst(product(Op::none, waves_, Op::none, residual), incident.norm())});
  }

 private:
  const Structure& structure_;
  ComplexMatrix patterns_;
  ComplexMatrix waves_;
};

/// What one size of basis gave, for comparison with the next.
struct Round {
  ComplexMatrix incident;
  Fields fields;
  double indicator = 0;
};

}  // namespace

SharedResponse solve_reduced(const SharedStructure& structure, double tol, Timing timing) {
  constexpr double safety = 3;
  Projection projection(*structure, tol);
  const Indicator indicator(*structure);
  const Directions directions = probe_directions(*structure, 96);
  Round last;
  for (unsigned round = 0;; ++round) {
    const ComplexMatrix& basis = projection.basis();
    Equations equations{projection.assemble(), projection.feeds(), 2e-3 * std::min(tol, 1e-2)};
    // New probes, which the basis has not been fitted to, beside the last round's.
    Round now{probe_waves(*structure, round), {}, 0};
    const Index width = now.incident.cols();
    ComplexMatrix incident(structure->ports(), round == 0 ? width : 2 * width);
    incident.leftCols(width) = now.incident;
    if (round > 0) incident.rightCols(width) = last.incident;
    const ComplexMatrix solved = equations.solve(*structure, incident);
    const ComplexMatrix residual = projection.residual(witnesses(structure->placement, round),
                                                       now.incident, solved.leftCols(width));
    now.indicator = indicator(residual, now.incident, basis, solved.leftCols(width));
    const Fields fields = Radiator(*structure, basis).fields(directions, solved, 1e-3 * tol);
    now.fields = {fields.theta.leftCols(width), fields.phi.leftCols(width)};

    // The step from the last round shows how much the array magnifies a residual. The first round
    // has no such evidence.
    double magnification = 30;
    if (round > 0) {
      const double step = relative_difference(
          last.fields, {fields.theta.rightCols(width), fields.phi.rightCols(width)});
      magnification = std::max(1.0, step / last.indicator);
    }
    const double error = safety * magnification * now.indicator;
    const double wanted = 0.7 * tol / (round == 0 ? safety * now.indicator : error);
    const Index most =
        std::min(std::max<Index>(8, 2 * basis.cols()), 31 + structure->element_ports());
    ComplexMatrix kept = basis;
    if (error <= tol ||
        !projection.extend(dominant_subspace(residual, most).leaving(std::min(wanted, 0.3)))) {
      if (!(error <= tol)) {
        warn(text("the estimated error is ", error, ", above tol = ", tol,
                  ", and the basis can grow no more; use method=\"full\" or loosen tol"));
      }
      return respond(structure, std::move(kept), std::move(equations), error, timing);
    }
    last = std::move(now);
  }
}

SharedResponse solve_full(const SharedStructure& structure) {
  const Placement& placement = structure->placement;
  const ComplexMatrix own = structure->own_impedance();
  const auto fill = [&](Index link, const BlockSystem::Store& store) {
    const Index reverse = placement.reverse(link);
    ComplexMatrix block = reverse == link ? evaluated(own) : ComplexMatrix();
    structure->add_coupling(link, block);
    store(link, block);
    if (reverse != link) store(reverse, evaluated(block.transpose()));
  };
  // The error of the currents is up to a hundred times the plain residual.
  const double tol = std::min(1e-8, 1e-3 * structure->options.tol);
  Equations equations{
      BlockSystem::assemble(placement, structure->unknowns(), fill), {structure->feeds}, tol};
  return respond(structure, {}, std::move(equations), 100 * tol, Timing::by_cost);
}

SharedResponse stored_response(const SharedStructure& structure, coupling::PortCurrents currents) {
  const ComplexMatrix& basis = currents.basis;
  const Index size = basis.size() > 0 ? basis.cols() : structure->unknowns();
  if ((basis.size() > 0 && basis.rows() != structure->unknowns()) ||
      currents.coefficients.rows() != size * structure->elements() ||
      currents.coefficients.cols() != structure->ports()) {
    fail("the stored currents do not fit this element and these positions; solve again");
  }
  require_finite("the basis", basis);
  require_finite("the currents", currents.coefficients);
  return std::make_shared<StoredResponse>(structure, std::move(currents));
}

double measure_error(const Response& response, const SharedStructure& structure) {
  const ComplexMatrix incident = probe_waves(*structure, 100);
  const Directions directions = probe_directions(*structure, 600);
  const Fields fields = response.fields(directions, incident, 1e-9);
  for (double tol = 0.03;;) {
    const SharedResponse truth = solve_reduced(structure, tol, Timing::on_demand);
    const double error = relative_difference(fields, truth->fields(directions, incident, 1e-9));
    const double doubt = truth->error_estimate().value_or(tol);
    if (doubt < error / 3 || tol <= 1e-4) return std::max(error, doubt);
    tol = std::max(1e-4, std::min(tol / 3, error / 10));
  }
}

}  // namespace apertura::detail
