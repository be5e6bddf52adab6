#include "metasurface/target.hpp"

#include <algorithm>
#include <cmath>

#include "metasurface/series.hpp"
#include "numerics/blas.hpp"
#include "numerics/check.hpp"
#include "numerics/quadrature.hpp"

namespace apertura::metasurface {
namespace {

using detail::fail;
using detail::Op;

void require_cone(double theta, bool may_be_axis) {
  if (!(theta < 90 && (theta > 0 || (may_be_axis && theta == 0)))) {
    fail("a beam's theta must be ", may_be_axis ? "at least" : "above",
         " 0 and below 90 degrees, got ", theta);
  }
}

/// A unit field of one polarisation along a cone, with the phase exp(j slope phi).
void polarize(Target& target, Component polarization, double slope) {
  if (polarization == Component::total) {
    fail("polarization must be one of theta, phi, rhcp, lhcp, x and y; got total");
  }
  const Index count = target.phi.size();
  const Directions directions =
      Directions::grid(target.theta * to_degrees(1), target.phi * to_degrees(1));
  const ComplexVector one = ComplexVector::Ones(count);
  const ComplexVector zero = ComplexVector::Zero(count);
  target.e_theta = project({one, zero}, directions, polarization).adjoint();
  target.e_phi = project({zero, one}, directions, polarization).adjoint();
  for (Index i = 0; i < count; ++i) {
    const Complex phase = std::polar(1.0, slope * target.phi[i]);
    target.e_theta(0, i) *= phase;
    target.e_phi(0, i) *= phase;
  }
}

void sample(Target& target, const SectorBeam& beam, const Slab& slab) {
  require_cone(beam.theta, false);
  const double span = beam.phi[1] - beam.phi[0] + (beam.phi[1] < beam.phi[0] ? 360 : 0);
  if (!(span > 0 && span <= 360)) {
    fail("phi is (", beam.phi[0], ", ", beam.phi[1],
         "); give the two ends of a sector of up to 360 degrees");
  }
  const double fastest = slab.k * std::sin(to_radians(beam.theta));
  if (!(std::abs(beam.phase_slope) <= fastest + 1)) {
    fail("phase_slope is ", beam.phase_slope, ", but on the cone theta = ", beam.theta,
         " this aperture radiates slopes only up to ", std::floor(fastest + 1));
  }
  const auto count = static_cast<Index>(1.5 * (fastest + 4) * to_radians(span)) + 12;
  const detail::Rule rule =
      detail::gauss_legendre(count, to_radians(beam.phi[0]), to_radians(beam.phi[0] + span));
  target.theta = RealVector::Constant(1, to_radians(beam.theta));
  target.phi = rule.nodes;
  target.weights = rule.weights.transpose();
  polarize(target, beam.polarization, beam.phase_slope);
}

void sample(Target& target, const PencilBeam& beam, const Slab& /*slab*/) {
  require_cone(beam.theta, true);
  detail::require_finite("phi", beam.phi);
  target.theta = RealVector::Constant(1, to_radians(beam.theta));
  target.phi = RealVector::Constant(1, to_radians(beam.phi));
  target.weights = RealMatrix::Ones(1, 1);
  polarize(target, beam.polarization, 0);
}

void sample(Target& target, const ShapedBeam& beam, const Slab& slab) {
  const Directions grid = ShapedBeam::directions(beam.step);
  if (beam.field.theta.size() != grid.size() || beam.field.phi.size() != grid.size()) {
    fail("the shaped beam has ", beam.field.theta.size(), " samples; its step needs ", grid.size());
  }
  if (to_radians(beam.step) * slab.k > 1.5) {
    fail("the shaped beam's step of ", beam.step,
         " degrees is too coarse for this aperture; give at most ", to_degrees(1.5 / slab.k));
  }
  detail::require_finite("the wanted field", beam.field.theta);
  detail::require_finite("the wanted field", beam.field.phi);
  const RealVector power = beam.field.theta.cwiseAbs2() + beam.field.phi.cwiseAbs2();
  const double floor = 1e-8 * power.maxCoeff();
  if (!(floor > 0)) {
    fail("the wanted field is zero in every direction sampled; widen the beam or lower its step");
  }
  const Index angles = grid.phi().size();
  std::vector<Index> cones;
  for (Index i = 0; i < grid.theta().size(); ++i) {
    if (power.segment(i * angles, angles).maxCoeff() > floor) cones.push_back(i);
  }
  target.phi = grid.phi() * to_radians(1);
  target.theta.resize(static_cast<Index>(cones.size()));
  target.weights.resize(target.theta.size(), angles);
  target.e_theta.resize(target.theta.size(), angles);
  target.e_phi.resize(target.theta.size(), angles);
  for (Index row = 0; row < target.theta.size(); ++row) {
    target.theta[row] = to_radians(grid.theta()[cones[row]]);
    for (Index column = 0; column < angles; ++column) {
      const Index i = cones[row] * angles + column;
      target.weights(row, column) = power[i] > floor ? std::sin(target.theta[row]) : 0;
      target.e_theta(row, column) = beam.field.theta[i];
      target.e_phi(row, column) = beam.field.phi[i];
    }
  }
}

}  // namespace

Directions ShapedBeam::directions(double step) {
  if (!(step >= 0.05 && step <= 10)) fail("step must be from 0.05 to 10 degrees, got ", step);
  const auto cones = static_cast<Index>(std::ceil(90 / step - 1e-9));
  const double half = 45 / static_cast<double>(cones);
  return Directions::grid(RealVector::LinSpaced(cones, half, 90 - half),
                          RealVector::LinSpaced(4 * cones, half, 360 - half));
}

ShapedBeam ShapedBeam::from_function(const Feed& feed,
                                     const std::function<Field(const Directions&)>& function,
                                     double step) {
  return {feed, step, function(directions(step))};
}

Target::Target(const Beam& beam, const Slab& slab) {
  std::visit(
      [&](const auto& kind) {
        feed = kind.feed;
        sample(*this, kind, slab);
      },
      beam);
  weights /= weights.sum();
  const double scale = 1 / std::sqrt(weights.cwiseProduct(wanted_power()).sum());
  e_theta *= scale;
  e_phi *= scale;
}

Target Target::rotated(double angle) const {
  Target copy = *this;
  copy.phi.array() += angle;
  const Complex position = Complex(feed.x, feed.y) * std::polar(1.0, angle);
  const auto tidy = [&](double value) {
    return std::abs(value) < 1e-14 * std::abs(position) ? 0 : value;
  };
  copy.feed = {tidy(position.real()), tidy(position.imag()), feed.z};
  return copy;
}

ComplexVector Target::ideal_current(const Slab& slab, const CurrentBasis& basis) const {
  // Divide by the far-field factors in place of multiplying by their conjugates. The cosine turns
  // solid angle into area in the spectrum; the floor skips a cone where a thick slab has a null.
  Rings rings = Rings::cones(slab, theta);
  for (Index i = 0; i < theta.size(); ++i) {
    const double cosine = std::cos(theta[i]);
    const double floor =
        std::pow(1e-3 * slab.k * cosine * std::min(1.0, slab.k * slab.thickness), 2) / 40;
    for (Complex* factor : {&rings.tm[i], &rings.te[i]})
      *factor *= cosine / (std::norm(*factor) + floor);
  }
  const ComplexMatrix phases = harmonic_phases(basis.harmonics, phi);
  const auto harmonics = [&](const ComplexMatrix& field) {
    return detail::product(Op::none, ComplexMatrix(field.cwiseProduct(weights)), Op::adjoint,
                           phases);
  };
  return rings.adjoint(basis, {harmonics(e_theta), harmonics(e_phi)});
}

bool Target::matches(const Target& other, const Slab& slab, bool in_phase) const {
  const CurrentBasis basis({static_cast<Index>(slab.k / pi) + 4, static_cast<Index>(slab.k) + 4});
  const Complex likeness =
      ideal_current(slab, basis).normalized().dot(other.ideal_current(slab, basis).normalized());
  return (in_phase ? likeness.real() : std::abs(likeness)) > 0.998;
}

}  // namespace apertura::metasurface
