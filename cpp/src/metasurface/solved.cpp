#include <algorithm>
#include <cmath>

#include "apertura/metasurface/solve.hpp"
#include "metasurface/emission.hpp"
#include "metasurface/series.hpp"
#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::metasurface {
namespace {

ComplexMatrix overlaps(const std::vector<Harmonics>& waves) {
  ComplexMatrix matrix(waves.size(), waves.size());
  for (Index row = 0; row < matrix.rows(); ++row) {
    detail::checkpoint();
    for (Index column = 0; column <= row; ++column) {
      matrix(row, column) = overlap(waves[row], waves[column]);
      matrix(column, row) = std::conj(matrix(row, column));
    }
  }
  return matrix;
}

/// A power in watts, from its matrix for unit moments.
double watts(const ComplexMatrix& matrix, const ComplexVector& moments) {
  return free_space_impedance * moments.dot(matrix * moments).real();
}

BasisSize checked(BasisSize size) {
  require_basis("basis", size);
  return size;
}

}  // namespace

struct Solved::Data {
  Data(const Aperture& aperture, Solution found)
      : aperture(aperture),
        solution(std::move(found)),
        slab(aperture),
        feeds(place_feeds(aperture, solution.feeds)),
        basis(checked(solution.basis)) {
    const auto ports = static_cast<Index>(feeds.size());
    if (solution.currents.rows() != basis.size || solution.currents.cols() != ports ||
        solution.impedances.rows() != ports || solution.impedances.cols() != ports) {
      detail::fail("the solution's currents or impedances do not fit its basis and its ", ports,
                   " feeds; solve the sheet again");
    }
    detail::require_finite("currents", solution.currents);
    detail::require_finite("impedances", solution.impedances);
    unit_moments = (free_space_impedance * solution.impedances.diagonal().real()).array().rsqrt();
    if (!unit_moments.allFinite()) {
      detail::fail("a feed delivers no power in this solution; solve it on a larger basis");
    }
    radiated = power(Rings::radiated(slab), &sheet_radiated);
    guided = power(Rings::guided(slab), nullptr);
    const ComplexVector q = slab.k * PolarSeries::nodes(slab.k);
    const Rings plain{q, ComplexVector::Ones(q.size()), ComplexVector::Ones(q.size())};
    for (Index port = 0; port < ports; ++port) {
      spectra.push_back(plain.of_current(basis, solution.currents.col(port)));
    }
  }

  ComplexMatrix power(const Rings& rings, ComplexMatrix* without_feeds) const {
    std::vector<Harmonics> waves;
    waves.reserve(solution.currents.cols());
    for (Index port = 0; port < solution.currents.cols(); ++port) {
      waves.push_back(
          rings.of_current(basis, solution.currents.col(port), feed_reach(slab, feeds)));
    }
    if (without_feeds != nullptr) *without_feeds = overlaps(waves);
    for (std::size_t port = 0; port < waves.size(); ++port) {
      rings.add_feed(slab, feeds[port], waves[port]);
    }
    return overlaps(waves);
  }

  Aperture aperture;
  Solution solution;
  Slab slab;
  std::vector<Dipole> feeds;
  CurrentBasis basis;
  /// The moment of each feed at weight 1.
  RealVector unit_moments;
  ComplexMatrix radiated;
  ComplexMatrix sheet_radiated;
  ComplexMatrix guided;
  /// The visible spectrum of each feed's sheet current, at the nodes of a series in sin(theta).
  std::vector<Harmonics> spectra;
};

Solved::Solved(const Aperture& aperture, Solution solution)
    : Multiport(aperture.frequency(),
                ComplexVector::Ones(static_cast<Index>(solution.feeds.size()))),
      data_(std::make_shared<Data>(aperture, std::move(solution))) {}

Solved::Solved(std::shared_ptr<const Data> data, ComplexVector weights, bool with_feeds)
    : Multiport(data->aperture.frequency(), std::move(weights)),
      data_(std::move(data)),
      with_feeds_(with_feeds) {}

const Aperture& Solved::aperture() const { return data_->aperture; }

const Solution& Solved::solution() const { return data_->solution; }

ComplexVector Solved::moments() const { return weights().cwiseProduct(data_->unit_moments); }

ComplexVector Solved::feed_moments() const { return moments() * aperture().radius(); }

ComplexMatrix Solved::feed_impedances() const {
  const auto scale = data_->unit_moments.asDiagonal();
  return free_space_impedance * (scale * solution().impedances * scale);
}

PowerBudget Solved::power_budget() const {
  PowerBudget budget{watts(solution().impedances, moments()) / 2, watts(data_->radiated, moments()),
                     watts(data_->guided, moments()), 0};
  if (aperture().loss_tangent() > 0) {
    budget.dissipated = budget.delivered - budget.radiated - budget.surface_wave;
  }
  return budget;
}

double Solved::conversion_efficiency() const {
  const PowerBudget budget = power_budget();
  return budget.radiated / budget.delivered;
}

SheetCurrent Solved::current(const RealVector& rho, const RealVector& phi) const {
  const RealVector r = unit_radii(aperture(), rho, phi);
  const RealVector angles = phi * to_radians(1);
  ComplexVector coefficients = solution().currents * moments();
  coefficients /= std::sqrt(2.0) * aperture().radius();
  const ComplexVector first = PolarSeries(data_->basis, coefficients, 0).at_points(r, angles);
  const ComplexVector second = PolarSeries(data_->basis, coefficients, 1).at_points(r, angles);
  return {first + second, j * (second - first)};
}

std::shared_ptr<Solved> Solved::sheet_only() const {
  return std::static_pointer_cast<Solved>(
      Solved(data_, weights(), false).with_weights(weights(), steering()));
}

std::optional<double> Solved::incident_power() const {
  if (!with_feeds_) return std::nullopt;
  return power_budget().delivered;
}

ComplexMatrix Solved::power_matrix() const {
  const auto scale = data_->unit_moments.asDiagonal();
  return free_space_impedance *
         (scale * (with_feeds_ ? data_->radiated : data_->sheet_radiated) * scale);
}

double Solved::compute_radiated_power() const {
  return watts(with_feeds_ ? data_->radiated : data_->sheet_radiated, moments());
}

Outline Solved::outline() const {
  Outline outline;
  const Slab& slab = data_->slab;
  outline.degree = slab.k * (1 + slab.thickness * std::sqrt(slab.permittivity.real()));
  outline.edges = {Vector3::UnitZ()};
  outline.front = Vector3::UnitZ();
  if (steering()) outline.aim = steering()->direction;
  return outline;
}

Field Solved::compute_field(const Directions& directions, double /*tol*/) const {
  const Slab& slab = data_->slab;
  const ComplexVector drive = free_space_impedance * moments();
  Harmonics spectrum{data_->spectra[0].tm * drive[0], data_->spectra[0].te * drive[0]};
  for (Index port = 1; port < drive.size(); ++port) {
    spectrum.tm += data_->spectra[port].tm * drive[port];
    spectrum.te += data_->spectra[port].te * drive[port];
  }
  // A negative sin(theta) is the opposite azimuth, where both unit vectors are reversed.
  const RealVector theta = directions.theta() * to_radians(1);
  const RealVector sine = theta.array().sin();
  const RealVector radii = sine.cwiseAbs();
  const RealVector phi = directions.phi() * to_radians(1);
  const Index per_ring = directions.is_grid() ? phi.size() : 1;
  const auto evaluate = [&](const ComplexMatrix& samples) -> ComplexVector {
    const PolarSeries series(samples.transpose());
    if (!directions.is_grid()) {
      return series.at_points(radii, (sine.array() < 0).select(phi.array() + pi, phi));
    }
    ComplexMatrix values = series.on_grid(radii, phi);
    if (sine.minCoeff() < 0) {
      const ComplexMatrix opposite = series.on_grid(radii, phi.array() + pi);
      for (Index ring = 0; ring < sine.size(); ++ring) {
        if (sine[ring] < 0) values.col(ring) = opposite.col(ring);
      }
    }
    return Eigen::Map<ComplexVector>(values.data(), values.size());
  };
  Field field{evaluate(spectrum.tm), evaluate(spectrum.te)};
  detail::parallel_for(theta.size(), 1 + 1024 / per_ring, [&](Index begin, Index end) {
    const RealVector elevated = theta.segment(begin, end - begin).array().cos().abs().acos();
    const Rings rings = Rings::cones(slab, elevated);
    for (Index ring = begin; ring < end; ++ring) {
      auto tm = field.theta.segment(ring * per_ring, per_ring);
      auto te = field.phi.segment(ring * per_ring, per_ring);
      const double q = slab.k * sine[ring];
      for (Index port = 0; with_feeds_ && port < drive.size(); ++port) {
        if (drive[port] == 0.0) continue;
        const Dipole& feed = data_->feeds[port];
        const Complex strength = drive[port] * slab.dipole_current(std::abs(q), feed.height);
        for (Index i = 0; i < per_ring; ++i) {
          const double azimuth = phi[directions.is_grid() ? i : ring];
          tm[i] -= strength * std::polar(1.0, q * feed.rho * std::cos(azimuth - feed.phi));
        }
      }
      const double sign = std::cos(theta[ring]) < 1e-15 ? 0 : std::copysign(1.0, q + 0.0);
      tm *= sign * rings.tm[ring - begin];
      te *= sign * rings.te[ring - begin];
    }
  });
  return field;
}

std::shared_ptr<Multiport> Solved::reweighted(ComplexVector weights) const {
  return std::shared_ptr<Solved>(new Solved(data_, std::move(weights), with_feeds_));
}

}  // namespace apertura::metasurface
