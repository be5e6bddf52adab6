#include "metasurface/problem.hpp"

#include <algorithm>
#include <cmath>

#include "metasurface/inversion.hpp"
#include "metasurface/modulation.hpp"
#include "metasurface/series.hpp"
#include "numerics/blas.hpp"

namespace apertura::metasurface {
namespace {

using detail::Op;
constexpr int most_iterations = SolveOptions().max_iterations;

/// The feeds of the independent targets. Sets `ports` to each target's place among them.
std::vector<Dipole> design_feeds(const Aperture& aperture, const BeamPlan& plan,
                                 std::vector<Index>& ports) {
  std::vector<Index> used;
  std::vector<Feed> feeds;
  for (const std::size_t target : plan.independent) {
    const auto known = std::find(used.begin(), used.end(), plan.ports[target]);
    ports.push_back(known - used.begin());
    if (known != used.end()) continue;
    used.push_back(plan.ports[target]);
    feeds.push_back(plan.feeds[used.back()]);
  }
  return place_feeds(aperture, feeds);
}

double mean_reactance(const Aperture& aperture) {
  return aperture.mean_reactance().rho_rho / free_space_impedance;
}

Harmonics feed_waves(const Rings& rings, const System& system, Index port) {
  const Index reach = std::max(system.basis.harmonics, feed_reach(system.slab, system.feeds));
  const ComplexMatrix zero = ComplexMatrix::Zero(rings.q.size(), 2 * reach + 1);
  Harmonics waves{zero, zero};
  rings.add_feed(system.slab, system.feeds[port], waves);
  return waves;
}

Harmonics all_waves(const Rings& rings, const CurrentBasis& basis, const ComplexVector& current,
                    const Harmonics& of_feed) {
  Harmonics waves = rings.of_current(basis, current, of_feed.reach());
  waves.tm += of_feed.tm;
  return waves;
}

}  // namespace

Problem::Problem(const Aperture& aperture, const BeamPlan& plan, const SynthesisOptions& options,
                 BasisSize size)
    : options_(options),
      bound_(options.max_depth * depth_unit(aperture) / free_space_impedance),
      system_(Slab(aperture), design_feeds(aperture, plan, ports_), size, mean_reactance(aperture),
              options.symmetry),
      expansion_(scalar_expansion(options.modulation_basis.value_or(size), options.symmetry)),
      transform_(expansion_, system_.grid),
      split_((aperture.mean_reactance().rho_rho - aperture.mean_reactance().phi_phi) /
             (2 * free_space_impedance)),
      radiated_(Rings::radiated(system_.slab)),
      currents_(system_.feeds.size()),
      adjoints_(system_.feeds.size()) {
  for (std::size_t port = 0; port < currents_.size(); ++port) {
    feed_waves_.push_back(feed_waves(radiated_, system_, static_cast<Index>(port)));
  }
  for (std::size_t i = 0; i < ports_.size(); ++i) {
    const Target& target = plan.targets[plan.independent[i]];
    const Rings cones = Rings::cones(system_.slab, target.theta);
    const Harmonics own = feed_waves(cones, system_, ports_[i]);
    const ComplexVector ideal = target.ideal_current(system_.slab, system_.basis);
    const Harmonics waves = radiated_.of_current(system_.basis, ideal);
    goals_.push_back({target, ports_[i], cones, harmonic_phases(own.reach(), target.phi), own,
                      ideal * (1 / std::sqrt(overlap(waves, waves).real()))});
  }
}

Modulation Problem::modulation(ComplexVector coefficients, bool saturating) const {
  return {{expansion_.radial.count(0), expansion_.harmonics},
          options_.symmetry,
          options_.scalar,
          saturating,
          options_.max_depth,
          std::move(coefficients)};
}

Load Problem::load_of(const ComplexMatrix& w) const {
  ComplexMatrix isotropic = ComplexMatrix::Constant(w.rows(), w.cols(), -split_);
  ComplexMatrix anisotropic = -isotropic;
  (options_.scalar ? isotropic : anisotropic) += w;
  return {Banded(isotropic), Banded(anisotropic)};
}

Load Problem::unmodulated_load() const {
  return load_of(ComplexMatrix::Zero(system_.grid.radii.size(), system_.grid.angles));
}

double Problem::delivered_power(Index port, const ComplexVector& current) const {
  const ComplexVector field = system_.basis.conjugate(system_.slab_matrix.excitations().col(port));
  return (system_.bare(port, port) - field.dot(current)).real() / 2;
}

double Problem::port_cost(Index port, ComplexVector* derivative) const {
  const CurrentBasis& basis = system_.basis;
  const ComplexVector& current = currents_[port];
  const double gamma = options_.conversion_weight;
  const double mu = options_.shape_weight;
  const Harmonics radiated = all_waves(radiated_, basis, current, feed_waves_[port]);
  const double power =
      (1 - gamma) * overlap(radiated, radiated).real() + gamma * delivered_power(port, current);
  const auto beams = static_cast<double>(std::count(ports_.begin(), ports_.end(), port));
  double cost = beams * std::log(power);
  if (derivative != nullptr) {
    *derivative = beams / power *
                  ((1 - gamma) * radiated_.adjoint(basis, radiated) -
                   gamma / 4 * basis.conjugate(system_.slab_matrix.excitations().col(port)));
  }
  for (const Goal& goal : goals_) {
    if (goal.port != port) continue;
    const Target& target = goal.target;
    const Harmonics far = all_waves(goal.cones, basis, current, goal.feed_waves);
    ComplexMatrix fields[] = {detail::product(Op::none, far.tm, Op::none, goal.phases),
                              detail::product(Op::none, far.te, Op::none, goal.phases)};
    const ComplexMatrix* wanted[] = {&target.e_theta, &target.e_phi};
    Complex match = 0;
    double strength = 0;
    for (int part = 0; part < 2; ++part) {
      for (Index i = 0; i < target.weights.size(); ++i) {
        match += target.weights(i) * std::conj((*wanted[part])(i)) * fields[part](i);
        strength += target.weights(i) * std::norm(fields[part](i));
      }
    }
    cost += mu * std::log(strength) - (1 + mu) * std::log(std::norm(match));
    if (derivative == nullptr) continue;
    const Complex pull = (1 + mu) / std::conj(match);
    for (int part = 0; part < 2; ++part) {
      for (Index i = 0; i < target.weights.size(); ++i) {
        fields[part](i) =
            target.weights(i) * (mu / strength * fields[part](i) - pull * (*wanted[part])(i));
      }
    }
    *derivative +=
        goal.cones.adjoint(basis, {detail::product(Op::none, fields[0], Op::adjoint, goal.phases),
                                   detail::product(Op::none, fields[1], Op::adjoint, goal.phases)});
  }
  return cost;
}

double Problem::cost(const Modulation& modulation, ComplexVector* gradient, double tol) {
  const PolarGrid& grid = system_.grid;
  const ComplexMatrix v = transform_.to_grid(modulation.coefficients).matrix();
  ComplexMatrix shape(v.rows(), v.cols());
  for (Index i = 0; i < v.size(); ++i) shape(i) = bounded(modulation, v(i));
  const Load load = load_of(bound_ * shape);
  const CurrentBasis& basis = system_.basis;
  const auto beams = static_cast<double>(goals_.size());
  Banded sensitivity(grid.bands(), grid.angles);
  sensitivity.set_zero();
  const double smoothing = modulation.saturating ? options_.smoothing / pi : 0;
  double sum = 0;
  for (Index port = 0; port < static_cast<Index>(currents_.size()); ++port) {
    system_.solve(load, system_.slab_matrix.excitations().col(port), {tol, most_iterations},
                  currents_[port]);
    ComplexVector derivative;
    sum += port_cost(port, gradient == nullptr ? nullptr : &derivative);
    if (gradient == nullptr) continue;
    // The sheet is reciprocal, so the adjoint problem is the same one for the conjugate field.
    system_.solve(load, basis.conjugate(derivative), {20 * tol, most_iterations}, adjoints_[port]);
    const Banded left = system_.transform.to_grid(basis.conjugate(adjoints_[port]));
    const Banded right = system_.transform.to_grid(currents_[port]);
    grid.for_each_band(0, [&](Index band, double* /*room*/) {
      APERTURA_DISPATCH(add_sensitivity)
      (left.band(band), right.band(band), grid.angles, options_.scalar, sensitivity.band(band));
    });
  }
  if (gradient != nullptr) {
    ComplexMatrix by_w = sensitivity.matrix();
    for (Index i = 0; i < v.size(); ++i) {
      // With s = v / sqrt(1 + |v|^2): ds = sqrt(1 - |s|^2) (dv - s Re(conj(s) dv)).
      const Complex s = shape(i);
      by_w(i) = std::sqrt(1 - std::norm(s)) * (by_w(i) - s * (std::conj(s) * by_w(i)).real());
    }
    *gradient = (-2 * bound_ / beams) * transform_.project(Banded(by_w)) +
                (2 * smoothing) * modulation.coefficients;
  }
  return sum / beams + smoothing * modulation.coefficients.squaredNorm();
}

double Problem::conversion_efficiency() const {
  double sum = 0;
  for (Index port = 0; port < static_cast<Index>(currents_.size()); ++port) {
    const Harmonics waves = all_waves(radiated_, system_.basis, currents_[port], feed_waves_[port]);
    sum += overlap(waves, waves).real() / delivered_power(port, currents_[port]);
  }
  return sum / static_cast<double>(currents_.size());
}

std::vector<ComplexVector> Problem::unmodulated_currents() const {
  const Load load = unmodulated_load();
  std::vector<ComplexVector> currents(currents_.size());
  for (Index port = 0; port < static_cast<Index>(currents.size()); ++port) {
    system_.solve(load, system_.slab_matrix.excitations().col(port), {1e-6, most_iterations},
                  currents[port]);
  }
  return currents;
}

std::vector<ComplexVector> Problem::with_visible_part(
    std::vector<ComplexVector> currents, const std::vector<ComplexVector>& others) const {
  const CurrentBasis& basis = system_.basis;
  for (Index order = 0; order < basis.radial.orders(); ++order) {
    const Index visible = (basis.radial.zeros(order).array() <= system_.slab.k).count();
    for (const Run& run : basis.runs[order]) {
      for (std::size_t port = 0; port < currents.size(); ++port) {
        currents[port].segment(run.offset, visible) = others[port].segment(run.offset, visible);
      }
    }
  }
  return currents;
}

ComplexVector Problem::invert(const std::vector<ComplexVector>& guided, double amplitude,
                              int steps) const {
  // For each feed, P(w) c = e - (G + j X + P(0)) c is real-linear in w.
  const Load unmodulated = unmodulated_load();
  std::vector<ComplexVector> currents = guided;
  std::vector<ComplexVector> fields;
  for (Index port = 0; port < static_cast<Index>(guided.size()); ++port) {
    const double share = std::abs(delivered_power(port, guided[port])) /
                         static_cast<double>(std::count(ports_.begin(), ports_.end(), port));
    for (const Goal& goal : goals_) {
      if (goal.port == port) currents[port] += amplitude * std::sqrt(share) * goal.ideal_current;
    }
    fields.emplace_back(system_.slab_matrix.excitations().col(port) -
                        system_.apply(unmodulated, currents[port]));
  }
  const ComplexVector solution =
      fit_modulation(system_, transform_, options_.scalar, currents, fields, steps);
  const double largest = std::sqrt(transform_.to_grid(solution).matrix().cwiseAbs2().maxCoeff());
  return largest > 0 ? solution * (1 / largest) : solution;
}

double merit_db(double cost) { return 10 * std::log10(2 * pi * std::exp(-cost)); }

BasisSize default_modulation_basis(const Aperture& aperture, const BeamPlan& plan, bool refine) {
  // The modulation is the beat of the surface wave with the radiated one. A refinement also gains
  // from turning the surface wave round, which takes a beat of twice its wavenumber.
  const Slab slab(aperture);
  const double beta = slab.surface_wavenumber(slab.reactance);
  double harmonics = 0;
  for (const Target& target : plan.targets) {
    const double offset = std::hypot(target.feed.x, target.feed.y) / aperture.radius();
    harmonics = std::max(harmonics, beta * offset + slab.k * std::sin(target.theta.maxCoeff()));
  }
  const double beat = refine ? 2.07 * beta : beta + slab.k;
  return {static_cast<Index>(beat / pi) + 4,
          static_cast<Index>(harmonics * (refine ? 1.4 : 1)) + 4};
}

}  // namespace apertura::metasurface
