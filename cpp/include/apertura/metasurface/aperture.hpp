// The substrate, outline and feeds of a metasurface antenna.
#pragma once

#include <optional>

#include "apertura/core/types.hpp"

namespace apertura::metasurface {

/// Ohms, of the sheet alone: the slab behind it is modelled apart.
struct MeanReactance {
  MeanReactance(double both) : rho_rho(both), phi_phi(both) {}  // NOLINT(*-explicit-constructor)
  MeanReactance(double radial, double azimuthal) : rho_rho(radial), phi_phi(azimuthal) {}
  double rho_rho;
  double phi_phi;
};

/// A disc at z = 0, on an infinite dielectric slab whose ground plane is at z = -thickness.
class Aperture {
 public:
  /// A positive mean reactance is refused unless `inductive` is set: it is more often the
  /// opaque reactance of sheet and slab together, given by mistake.
  Aperture(double frequency, double radius, double permittivity, double thickness,
           MeanReactance mean_reactance, double loss_tangent = 0, bool inductive = false);

  double frequency() const { return frequency_; }
  double radius() const { return radius_; }
  double permittivity() const { return permittivity_; }
  double thickness() const { return thickness_; }
  MeanReactance mean_reactance() const { return mean_reactance_; }
  double loss_tangent() const { return loss_tangent_; }

  /// beta / k of the slowest TM wave on the unmodulated sheet, without loss.
  double surface_wave_index() const;
  /// beta / k of each mode of the bare slab, without loss: TM0, TE1, TM2, ...
  RealVector slab_mode_indices() const;

 private:
  double frequency_;
  double radius_;
  double permittivity_;
  double thickness_;
  MeanReactance mean_reactance_;
  double loss_tangent_;
};

/// A vertical elementary dipole in the slab, in metres. The default z is half-way down.
struct Feed {
  double x = 0;
  double y = 0;
  std::optional<double> z = std::nullopt;
};

/// A Fourier-Bessel basis has the harmonics -harmonics to harmonics. Order 0 has `radial`
/// functions, and every other order has those up to the same radial wavenumber.
struct BasisSize {
  Index radial = 0;
  Index harmonics = 0;
};

}  // namespace apertura::metasurface
