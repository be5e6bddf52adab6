// How well a solved sheet meets a target.
#include <algorithm>
#include <cmath>
#include <limits>

#include "metasurface/series.hpp"
#include "metasurface/target.hpp"
#include "numerics/blas.hpp"

namespace apertura::metasurface {
namespace {

using detail::Op;

/// The directivity along and across the wanted polarisation, at a target's samples.
struct Levels {
  Levels(const Target& target, const ComplexMatrix& e_theta, const ComplexMatrix& e_phi,
         double power)
      : co(e_theta.rows(), e_theta.cols()), cross(co.rows(), co.cols()) {
    const RealMatrix wanted = target.wanted_power();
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

}  // namespace

BeamFigures Target::figures(const Solved& solved, Index port) const {
  const auto driven = std::static_pointer_cast<Solved>(solved.port(port));
  const Levels whole = levels(*this, *driven);
  const double sheet = levels(*this, *driven->sheet_only()).mean;
  const double ideal =
      ideal_directivity(*this, Slab(solved.aperture()), CurrentBasis(solved.solution().basis));
  const RealMatrix wanted = wanted_power();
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

}  // namespace apertura::metasurface
