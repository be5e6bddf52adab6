#include <apertura/array/layouts.hpp>
#include <apertura/coupling/solve.hpp>
#include <apertura/metasurface/solve.hpp>
#include <apertura/radiation/metrics.hpp>

#include "expect.hpp"

namespace {

using namespace apertura;

const Test dipoles("coupling: dipoles are reciprocal and radiate what they accept", [] {
  const coupling::Element element = coupling::strip_dipole(0.47, 0.01, 'x', 10);
  const Positions positions = layouts::rectangular(3, 2, 0.6, 0.5);
  coupling::Options options;
  options.method = coupling::Method::full;
  const auto full = coupling::solve(element, positions, frequency, options)->steer(20, 40);
  const ComplexMatrix s = full->s();
  expect_near((s - s.transpose()).norm(), 0, 1e-5, "the asymmetry of S");
  const ComplexVector& incident = full->weights();
  const double accepted = (incident.squaredNorm() - s.lazyProduct(incident).squaredNorm()) / 2;
  expect_near(full->radiated_power() / accepted, 1, 5e-3, "radiated over accepted power");

  for (const coupling::Method method : {coupling::Method::reduced, coupling::Method::kronecker}) {
    options.method = method;
    const auto fast = coupling::solve(element, positions, frequency, options)->steer(20, 40);
    expect_near(peak(*fast).directivity_dbi, peak(*full).directivity_dbi, 0.2, "directivity");
  }
});

const Test sheet("metasurface: a lossless sheet balances its power", [] {
  const metasurface::Aperture aperture(frequency, 1.5, 3.66, 0.12, -400);
  const double wavenumber = 2 * pi * aperture.surface_wave_index();
  const metasurface::Sheet rings(aperture, [&](const RealVector& rho, const RealVector& /*phi*/) {
    const RealVector x = -400 * (1 + 0.2 * (wavenumber * rho).array().cos());
    return metasurface::Reactance{x, RealVector::Zero(rho.size()), x};
  });
  const auto solved = metasurface::solve(rings, {metasurface::Feed{}});
  const metasurface::PowerBudget budget = solved->power_budget();
  expect_near((budget.radiated + budget.surface_wave) / budget.delivered, 1, 1e-3, "the balance");
  const Cut ring = cut_at_theta(*solved, 20);
  expect_near(ring.level_db.minCoeff(), 0, 1e-4, "the ripple around the axis");
});

}  // namespace
