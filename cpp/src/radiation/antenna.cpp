#include "apertura/radiation/antenna.hpp"

#include "numerics/check.hpp"
#include "radiation/sphere_integral.hpp"

namespace apertura {
namespace {

/// 4 pi |rE|^2 / (2 eta) over a power, in dB.
RealVector gain_dbi(const Antenna& antenna, const Directions& directions, Component component,
                    double power) {
  // Tighter than the default, so that sidelobes 100 dB down keep their digits.
  constexpr double tol = 1e-11;
  const RealVector squared =
      squared_magnitude(antenna.field(directions, tol), directions, component);
  return 10 * (squared.array() * (2 * pi / (free_space_impedance * power))).log10();
}

}  // namespace

Antenna::Antenna(double frequency) : frequency_(frequency) {
  detail::require_positive("frequency", frequency);
}

Field Antenna::field(const Directions& directions, double tol) const {
  detail::require_tolerance(tol);
  if (directions.size() == 0) return {};
  detail::require_memory(64 * static_cast<double>(directions.size()),
                         "a field in so many directions");
  return compute_field(directions, tol);
}

double Antenna::radiated_power() const {
  if (radiated_power_ < 0) {
    const double power = compute_radiated_power();
    if (!(power > 0)) {
      detail::fail("the antenna radiates no power, so it has no directivity; check its weights");
    }
    radiated_power_ = power;
  }
  return radiated_power_;
}

double Antenna::compute_radiated_power() const {
  const detail::SphereRule rule({outline()}, wavenumber(frequency_));
  return detail::accept(detail::mutual_power(*this, *this, rule))(0, 0).real();
}

RealVector Antenna::directivity_dbi(const Directions& directions, Component component) const {
  return gain_dbi(*this, directions, component, radiated_power());
}

RealVector Antenna::realized_gain_dbi(const Directions& directions, Component component) const {
  const std::optional<double> power = incident_power();
  if (!power) {
    detail::fail("realised gain needs the incident power, which this antenna's model does not ",
                 "give; use directivity_dbi, or a coupled or imported model that has it");
  }
  return gain_dbi(*this, directions, component, *power);
}

std::shared_ptr<Antenna> Antenna::at_frequency(double frequency) const {
  detail::fail("this antenna is known at ", frequency_, " Hz only, not at ", frequency,
               " Hz; solve or read it again at that frequency");
}

}  // namespace apertura
