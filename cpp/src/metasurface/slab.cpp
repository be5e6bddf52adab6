#include "metasurface/slab.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/check.hpp"

namespace apertura::metasurface {
namespace {

using detail::fail;

/// The vertical wavenumber of a wave that leaves or decays.
Complex vertical(Complex q, Complex k_squared) { return -j * std::sqrt(q * q - k_squared); }

/// Waves in the dielectric, written with decaying exponentials so that nothing overflows.
struct Layer {
  Layer(const Slab& slab, Complex q)
      : kz(vertical(q, slab.permittivity * slab.k * slab.k)),
        round_trip(travel(2 * slab.thickness)) {}
  Complex travel(double distance) const { return std::exp(-j * kz * distance); }
  /// -j cot(kz d)
  Complex shorted() const { return (1.0 + round_trip) / (1.0 - round_trip); }

  Complex kz;
  Complex round_trip;
};

/// The point in (low, high) where `is_above` turns true.
template <class Test>
double bisect(double low, double high, const Test& is_above) {
  for (int pass = 0; pass < 100; ++pass) {
    const double middle = (low + high) / 2;
    (is_above(middle) ? high : low) = middle;
  }
  return (low + high) / 2;
}

/// Mode m has kz d = m pi / 2 + atan(r decay / kz), with r = permittivity for TM and 1 for TE.
/// Returns the rate of decay in the air without loss, or 0 below cut-off.
double lossless_decay(const Slab& slab, int mode) {
  const double most = slab.k * std::sqrt(slab.permittivity.real() - 1);
  if (most * slab.thickness <= mode * pi / 2) return 0;
  const double ratio = mode % 2 == 0 ? slab.permittivity.real() : 1;
  return bisect(0, most, [&](double decay) {
    const double kz = std::sqrt(most * most - decay * decay);
    return kz * slab.thickness < mode * pi / 2 + std::atan2(ratio * decay, kz);
  });
}

/// Moves a mode to where the loss puts it, by Newton's method on the same equation.
SlabMode lossy_mode(const Slab& slab, int mode, Complex decay) {
  const bool is_tm = mode % 2 == 0;
  const double k = slab.k;
  const double d = slab.thickness;
  const Complex ratio = is_tm ? slab.permittivity : 1;
  const Complex most_squared = k * k * (slab.permittivity - 1.0);
  Complex kz = std::sqrt(most_squared - decay * decay);
  for (int pass = 0; pass < 30 && slab.permittivity.imag() != 0; ++pass) {
    const Complex slope =
        -decay * d / kz - ratio * most_squared / (kz * (kz * kz + ratio * ratio * decay * decay));
    decay -= (kz * d - mode * pi / 2 - std::atan(ratio * decay / kz)) / slope;
    kz = std::sqrt(most_squared - decay * decay);
  }
  const Complex q = std::sqrt(k * k + decay * decay);
  const Complex cot = 1.0 / std::tan(kz * d);
  const Complex turn = kz * d * (1.0 + cot * cot);
  // j times the derivative of the admittance by the decay.
  const Complex slope =
      is_tm ? k / (decay * decay) + ratio * k * decay * (turn + cot) / (kz * kz * kz)
            : (1.0 + decay * (turn - cot) / kz) / k;
  return {q, is_tm, std::abs(decay / (q * slope))};
}

}  // namespace

std::vector<Dipole> place_feeds(const Aperture& aperture, const std::vector<Feed>& feeds) {
  if (feeds.empty()) fail("feeds is empty; give at least one (x, y) in metres");
  const double radius = aperture.radius();
  const double thickness = aperture.thickness();
  std::vector<Dipole> dipoles;
  for (const Feed& feed : feeds) {
    const double rho = std::hypot(feed.x, feed.y);
    if (!(rho < radius)) {
      fail("feed ", dipoles.size(), " at (", feed.x, ", ", feed.y, ") lies outside the aperture ",
           "of radius ", radius, " m; give its position in metres from the centre");
    }
    const double z = feed.z.value_or(-thickness / 2);
    if (!(z >= -thickness && z < 0)) {
      fail("feed ", dipoles.size(), " at z = ", z, " lies outside the slab; give a z from ",
           -thickness, " m (the ground) to just below 0 (the sheet)");
    }
    for (std::size_t i = 0; i < dipoles.size(); ++i) {
      const double dz = z - feeds[i].z.value_or(-thickness / 2);
      if (std::hypot(feed.x - feeds[i].x, feed.y - feeds[i].y, dz) < 1e-3 * thickness) {
        fail("feeds ", i, " and ", dipoles.size(), " are both at (", feed.x, ", ", feed.y,
             "); remove one");
      }
    }
    dipoles.push_back({rho / radius, std::atan2(feed.y, feed.x), (z + thickness) / radius});
  }
  return dipoles;
}

Slab::Slab(const Aperture& aperture)
    : k(wavenumber(aperture.frequency()) * aperture.radius()),
      thickness(aperture.thickness() / aperture.radius()),
      permittivity(aperture.permittivity() * Complex(1, -aperture.loss_tangent())),
      reactance(aperture.mean_reactance().rho_rho / free_space_impedance) {}

Complex Slab::tm_impedance(Complex q) const {
  const Layer layer(*this, q);
  const Complex air = vertical(q, k * k);
  return air / (k * (1.0 + air * permittivity * layer.shorted() / layer.kz));
}

Complex Slab::te_impedance(Complex q) const {
  const Layer layer(*this, q);
  return k / (vertical(q, k * k) + layer.kz * layer.shorted());
}

Complex Slab::dipole_current(Complex q, double height) const {
  const Layer layer(*this, q);
  return q * (layer.travel(thickness - height) + layer.travel(thickness + height)) /
         (layer.kz * (1.0 - layer.round_trip));
}

Complex Slab::direct_reaction(Complex q, double first, double second) const {
  const Layer layer(*this, q);
  return q * q * layer.travel(std::abs(first - second)) / (2 * k * permittivity * layer.kz);
}

Complex Slab::reflected_reaction(Complex q, double first, double second) const {
  // The images between two conducting plates, and then the field that the open top lets out.
  const Layer layer(*this, q);
  const double gap = std::abs(first - second);
  const Complex images = layer.travel(first + second) +
                         layer.travel(2 * thickness - first - second) +
                         layer.travel(2 * thickness - gap) + layer.travel(2 * thickness + gap);
  return q * q * images / (2 * k * permittivity * layer.kz * (1.0 - layer.round_trip)) -
         tm_impedance(q) * dipole_current(q, first) * dipole_current(q, second);
}

std::vector<SlabMode> Slab::modes() const {
  std::vector<SlabMode> found;
  for (int mode = 0;; ++mode) {
    const double decay = lossless_decay(*this, mode);
    if (decay == 0) return found;
    found.push_back(lossy_mode(*this, mode, decay));
  }
}

double Slab::surface_wavenumber(double sheet_reactance) const {
  Slab lossless = *this;
  lossless.permittivity = permittivity.real();
  const auto is_above = [&](double q) {
    return lossless.tm_impedance(q).imag() + sheet_reactance < 0;
  };
  // Z_TM / j falls from infinity at the bare slab's pole, through 0 at the dielectric's wavenumber.
  const double dielectric = k * std::sqrt(permittivity.real());
  if (sheet_reactance < 0) {
    return bisect(std::hypot(k, lossless_decay(*this, 0)), dielectric, is_above);
  }
  double high = 2 * dielectric;
  while (!is_above(high)) high *= 2;
  return bisect(dielectric, high, is_above);
}

double Slab::guided_limit() const {
  return std::max(k * std::sqrt(permittivity.real()), surface_wavenumber(reactance));
}

}  // namespace apertura::metasurface
