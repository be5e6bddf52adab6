#include "metasurface/target.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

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

RealMatrix wanted_power(const Target& target) {
  return target.e_theta.cwiseAbs2() + target.e_phi.cwiseAbs2();
}

/// The directivity along and across the wanted polarisation, at a target's samples.
struct Levels {
  Levels(const Target& target, const ComplexMatrix& e_theta, const ComplexMatrix& e_phi,
         double power)
      : co(e_theta.rows(), e_theta.cols()), cross(co.rows(), co.cols()) {
    const RealMatrix wanted = wanted_power(target);
    for (Index i = 0; i < co.size(); ++i) {
      const double scale = target.weights(i) > 0 ? 2 * pi / (power * wanted(i)) : 0;
      co(i) = scale * std::norm(std::conj(target.e_theta(i)) * e_theta(i) +
                                std::conj(target.e_phi(i)) * e_phi(i));
      cross(i) = scale * std::norm(target.e_phi(i) * e_theta(i) - target.e_theta(i) * e_phi(i));
      mean += target.weights(i) * wanted(i) * co(i);
    }
  }

  RealMatrix co;
  RealMatrix cross;
  double mean = 0;
};

Levels levels(const Target& target, const Antenna& antenna) {
  const Field field =
      antenna.field(Directions::grid(target.theta * to_degrees(1), target.phi * to_degrees(1)));
  const auto shaped = [&](const ComplexVector& values) -> ComplexMatrix {
    return Eigen::Map<const ComplexMatrix>(values.data(), target.phi.size(), target.theta.size())
        .transpose();
  };
  return {target, shaped(field.theta), shaped(field.phi),
          free_space_impedance * antenna.radiated_power()};
}

double ideal_directivity(const Target& target, const Slab& slab, const CurrentBasis& basis) {
  const ComplexVector current = target.ideal_current(slab, basis);
  const Harmonics all = Rings::radiated(slab).of_current(basis, current);
  const Harmonics far = Rings::cones(slab, target.theta).of_current(basis, current);
  const ComplexMatrix phases = harmonic_phases(far.reach(), target.phi);
  return Levels(target, detail::product(Op::none, far.tm, Op::none, phases),
                detail::product(Op::none, far.te, Op::none, phases), overlap(all, all).real())
      .mean;
}

double decibels(double ratio) { return 10 * std::log10(ratio); }

bool same_place(const Aperture& aperture, const Feed& a, const Feed& b, double wavelengths) {
  const double middle = -aperture.thickness() / 2;
  return std::hypot(a.x - b.x, a.y - b.y, a.z.value_or(middle) - b.z.value_or(middle)) <=
         wavelengths * wavelength(aperture.frequency());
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
  const double scale = 1 / std::sqrt(weights.cwiseProduct(wanted_power(*this)).sum());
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

BeamFigures Target::figures(const Solved& solved, Index port) const {
  const auto driven = std::static_pointer_cast<Solved>(solved.port(port));
  const Levels whole = levels(*this, *driven);
  const double sheet = levels(*this, *driven->sheet_only()).mean;
  const double ideal =
      ideal_directivity(*this, Slab(solved.aperture()), CurrentBasis(solved.solution().basis));
  const RealMatrix wanted = wanted_power(*this);
  const double top = wanted.maxCoeff();
  double lowest = std::numeric_limits<double>::infinity();
  double highest = 0;
  double middle_theta = 0;
  Complex middle_phi = 0;
  for (Index i = 0; i < wanted.size(); ++i) {
    middle_theta += weights(i) * wanted(i) * theta[i % theta.size()];
    middle_phi += std::polar(weights(i) * wanted(i), phi[i / theta.size()]);
    if (wanted(i) < 0.1 * top) continue;
    lowest = std::min(lowest, whole.co(i) / wanted(i));
    highest = std::max(highest, whole.co(i) / wanted(i));
  }
  const double azimuth = std::abs(middle_phi) < 1e-6 ? 0 : to_degrees(std::arg(middle_phi));
  const double conversion = driven->conversion_efficiency();
  return {port,
          to_degrees(middle_theta),
          azimuth < -1e-9 ? azimuth + 360 : std::max(azimuth, 0.0),
          decibels(whole.mean),
          decibels(sheet),
          decibels(ideal),
          whole.mean / ideal,
          sheet / ideal,
          conversion,
          decibels(whole.mean * conversion),
          decibels(whole.cross.maxCoeff() / whole.mean),
          decibels(highest / lowest)};
}

BeamPlan::BeamPlan(const Aperture& aperture, const std::vector<Beam>& beams, Index symmetry) {
  if (beams.empty()) fail("beams is empty; give at least one beam");
  require_symmetry(symmetry);
  const Slab slab(aperture);
  for (const Beam& beam : beams) {
    targets.emplace_back(beam, slab);
    place_feeds(aperture, {targets.back().feed});
  }
  const double turn = 2 * pi / static_cast<double>(symmetry);
  const auto is_central = [&](const Feed& feed) {
    return same_place(aperture, feed, {0, 0, feed.z}, 1e-6);
  };
  if (beams.size() == 1 && !is_central(targets[0].feed)) {
    for (Index i = 1; i < symmetry; ++i)
      targets.push_back(targets[0].rotated(turn * static_cast<double>(i)));
  }
  std::vector<bool> is_copy(targets.size(), true);
  std::fill_n(is_copy.begin(), beams.size(), false);
  for (std::size_t first = 0; first < beams.size(); ++first) {
    if (is_copy[first]) continue;
    independent.push_back(first);
    // A central feed has the symmetry itself, and so has all that it radiates.
    const bool central = is_central(targets[first].feed);
    for (Index i = 1; i < symmetry && (central || beams.size() > 1); ++i) {
      const Target copy = targets[first].rotated(turn * static_cast<double>(i));
      std::size_t match = central ? first : first + 1;
      const std::size_t end = central ? first + 1 : beams.size();
      while (match < end && !(same_place(aperture, copy.feed, targets[match].feed, 5e-3) &&
                              copy.matches(targets[match], slab, central))) {
        ++match;
      }
      if (match == end) {
        fail("the beams lack the symmetry ", symmetry, ": beam ", first,
             ", turned with its feed by ", to_degrees(turn) * static_cast<double>(i),
             " degrees, is ",
             central ? "not itself, as it must be with a central feed" : "not among them",
             ". Use symmetry 1, or give one beam with an offset feed to have it repeated");
      }
      if (!central) is_copy[match] = true;
    }
  }
  for (const Target& target : targets) {
    const auto known = std::find_if(feeds.begin(), feeds.end(), [&](const Feed& feed) {
      return same_place(aperture, feed, target.feed, 1e-6);
    });
    ports.push_back(known - feeds.begin());
    if (known == feeds.end()) feeds.push_back(target.feed);
  }
  place_feeds(aperture, feeds);
}

}  // namespace apertura::metasurface
