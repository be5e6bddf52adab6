#include "metasurface/problem.hpp"

#include <algorithm>
#include <cmath>

#include "metasurface/modulation.hpp"
#include "metasurface/series.hpp"
#include "numerics/blas.hpp"
#include "numerics/parallel.hpp"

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
      radiated_(Rings::radiated(system_.slab)),
      currents_(system_.feeds.size()),
      adjoints_(system_.feeds.size()) {
  const MeanReactance mean = aperture.mean_reactance();
  const double split = (mean.rho_rho - mean.phi_phi) / (2 * free_space_impedance);
  unmodulated_.isotropic.setConstant(system_.grid.radii.size(), system_.grid.angles, -split);
  unmodulated_.anisotropic.setConstant(system_.grid.radii.size(), system_.grid.angles, split);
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

Load Problem::with_modulation(Load base, const ComplexMatrix& w) const {
  if (options_.scalar) {
    base.isotropic += w.real();
  } else {
    base.anisotropic += w;
  }
  return base;
}

void Problem::add_sensitivity(const ComplexMatrix& left, const ComplexMatrix& right,
                              ComplexMatrix& sum) const {
  const Index radii = sum.rows();
  // j conj(a) b, without the library's checks for infinities.
  const auto turned = [](Complex a, Complex b) {
    return Complex(a.imag() * b.real() - a.real() * b.imag(),
                   a.real() * b.real() + a.imag() * b.imag());
  };
  detail::parallel_for(sum.cols(), 16, [&](Index begin, Index end) {
    for (Index angle = begin; angle < end; ++angle) {
      const Complex* l = left.col(angle).data();
      const Complex* r = right.col(angle).data();
      for (Index i = 0; i < radii; ++i) {
        if (options_.scalar) {
          sum(i, angle) += (turned(l[i], r[i]) + turned(l[radii + i], r[radii + i])).real();
        } else {
          sum(i, angle) += turned(l[radii + i], r[i]) + std::conj(turned(l[i], r[radii + i]));
        }
      }
    }
  });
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
  ComplexMatrix v;
  transform_.to_grid(modulation.coefficients, v);
  ComplexMatrix shape(v.rows(), v.cols());
  for (Index i = 0; i < v.size(); ++i) shape(i) = bounded(modulation, v(i));
  const Load load = with_modulation(unmodulated_, bound_ * shape);
  const CurrentBasis& basis = system_.basis;
  const auto beams = static_cast<double>(goals_.size());
  ComplexMatrix by_w = ComplexMatrix::Zero(v.rows(), v.cols());
  ComplexMatrix left;
  ComplexMatrix right;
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
    system_.transform.to_grid(basis.conjugate(adjoints_[port]), left);
    system_.transform.to_grid(currents_[port], right);
    add_sensitivity(left, right, by_w);
  }
  if (gradient != nullptr) {
    for (Index i = 0; i < v.size(); ++i) {
      // With s = v / sqrt(1 + |v|^2): ds = sqrt(1 - |s|^2) (dv - s Re(conj(s) dv)).
      const Complex s = shape(i);
      by_w(i) = std::sqrt(1 - std::norm(s)) * (by_w(i) - s * (std::conj(s) * by_w(i)).real());
    }
    *gradient = (-2 * bound_ / beams) * transform_.project(by_w) +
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
  std::vector<ComplexVector> currents(currents_.size());
  for (Index port = 0; port < static_cast<Index>(currents.size()); ++port) {
    system_.solve(unmodulated_, system_.slab_matrix.excitations().col(port),
                  {1e-6, most_iterations}, currents[port]);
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
  // For each feed, P(w) c = e - (G + j X + P(0)) c is real-linear in w. The stacked equations are
  // solved in least squares by conjugate gradients, with the residuals held as coefficients.
  const std::size_t ports = guided.size();
  std::vector<ComplexMatrix> currents(ports);
  std::vector<ComplexVector> residuals;
  for (std::size_t i = 0; i < ports; ++i) {
    const auto port = static_cast<Index>(i);
    const double share = std::abs(delivered_power(port, guided[i])) /
                         static_cast<double>(std::count(ports_.begin(), ports_.end(), port));
    ComplexVector current = guided[i];
    for (const Goal& goal : goals_) {
      if (goal.port == port) current += amplitude * std::sqrt(share) * goal.ideal_current;
    }
    residuals.emplace_back(system_.slab_matrix.excitations().col(port) -
                           system_.apply(unmodulated_, current));
    system_.transform.to_grid(current, currents[i]);
  }
  ComplexMatrix field;
  ComplexMatrix values;
  const auto steepest = [&] {
    field.setZero(system_.grid.radii.size(), system_.grid.angles);
    for (std::size_t port = 0; port < ports; ++port) {
      system_.transform.to_grid(residuals[port], values);
      add_sensitivity(values, currents[port], field);
    }
    return transform_.project(field);
  };
  ComplexVector solution = ComplexVector::Zero(expansion_.size);
  ComplexVector direction = steepest();
  double slope = direction.squaredNorm();
  const double enough = 1e-8 * slope;
  Load load{RealMatrix::Zero(field.rows(), field.cols()),
            ComplexMatrix::Zero(field.rows(), field.cols())};
  std::vector<ComplexVector> images(ports);
  for (int step = 0; step < steps && slope > enough; ++step) {
    transform_.to_grid(direction, options_.scalar ? field : load.anisotropic);
    if (options_.scalar) load.isotropic = field.real();
    double curvature = 0;
    for (std::size_t port = 0; port < ports; ++port) {
      values = currents[port];
      apply_load(load, values);
      images[port] = system_.transform.project(values);
      curvature += images[port].squaredNorm();
    }
    solution += slope / curvature * direction;
    for (std::size_t port = 0; port < ports; ++port)
      residuals[port] -= slope / curvature * images[port];
    const ComplexVector descent = steepest();
    direction = descent + descent.squaredNorm() / slope * direction;
    slope = descent.squaredNorm();
  }
  transform_.to_grid(solution, field);
  const double largest = std::sqrt(field.cwiseAbs2().maxCoeff());
  return largest > 0 ? solution * (1 / largest) : solution;
}

double Problem::inversion_table_entries() const {
  return 2 * (transform_.table_entries() +
              static_cast<double>(currents_.size()) * system_.transform.table_entries());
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
