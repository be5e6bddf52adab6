// With theta continued round a full circle, the sum is a Fourier series in theta and phi whose
// degree is little more than k times the radius. The fewest samples that fix it are evaluated.
#include <algorithm>
#include <cmath>

#include "numerics/parallel.hpp"
#include "radiation/basis.hpp"
#include "radiation/sum/cost.hpp"
#include "radiation/sum/plane_map.hpp"
#include "radiation/sum/summation.hpp"

namespace apertura::detail {
namespace {

/// Shares of the tolerance. Interpolation can enlarge the errors of the samples about tenfold.
constexpr double truncation_share = 0.01;
constexpr double sample_share = 0.02;
constexpr double window_share = 0.15;

/// The first n at which the tail of exp(j x cos t) = sum of j^n J_n(x) exp(j n t) is negligible.
double highest_harmonic(double x, double tol) {
  if (x < tol / 4) return 1;
  const double step = std::ceil(std::cbrt(x) / 8);
  for (double n = std::floor(x) + 1;; n += step) {
    // Debye: J_n(n / cosh a) < exp(n (tanh a - a)) / sqrt(2 pi n tanh a); later terms fall by e^-a.
    const double a = std::acosh(n / x);
    const double t = std::tanh(a);
    if (2 * std::exp(n * (t - a)) < tol * std::sqrt(2 * pi * n * t) * -std::expm1(-a)) return n;
  }
}

/// Samples round the two circles, taken about `centre`.
struct Sampling {
  Sampling(const Sources& sources, double tol) {
    const Cloud& cloud = *sources.cloud;
    centre = (cloud.low() + cloud.high()) / 2;
    // The origin saves two changes of phase, if it is nearly as good a centre.
    if (centre.norm() <= 0.03 * cloud.reach()) centre.setZero();
    double radius_squared = 0;
    double across_squared = 0;
    for (Index n = 0; n < cloud.size(); ++n) {
      const Vector3 offset = cloud.positions().row(n).transpose() - centre;
      radius_squared = std::max(radius_squared, offset.squaredNorm());
      across_squared = std::max(across_squared, offset.head<2>().squaredNorm());
    }
    polar = highest_harmonic(sources.k() * std::sqrt(radius_squared), truncation_share * tol);
    azimuthal = highest_harmonic(sources.k() * std::sqrt(across_squared), truncation_share * tol);
  }

  bool is_countable() const { return polar * azimuthal < 1e9; }
  /// Even, so that the samples come in opposite pairs.
  Sizes sizes() const {
    return {2 * fast_length(static_cast<Index>(azimuthal)),
            2 * fast_length(static_cast<Index>(polar))};
  }

  Directions directions() const {
    const auto [phis, thetas] = sizes();
    const auto circle = [](Index count, Index steps) -> RealVector {
      return RealVector::LinSpaced(count, 0, static_cast<double>(count - 1)) * 360.0 /
             static_cast<double>(steps);
    };
    return Directions::grid(circle(thetas / 2 + 1, thetas), circle(phis, phis));
  }

  Vector3 centre;
  double polar;
  double azimuthal;
};

/// A grid this wide is read in two steps: a whole circle of latitude, and then along it.
bool reads_by_line(const Directions& directions, double table_length) {
  return directions.is_grid() && 16 * static_cast<double>(directions.phi().size()) > table_length;
}

class SphereTransform : public Transform {
 public:
  SphereTransform(const Sources& sources, const Recipe& recipe, const Sampling& sampling)
      : sources_{sources.cloud, sources.frequency, nullptr},
        sample_tol_(sample_share * recipe.tol),
        phase_(sources.k() * sampling.centre),
        sizes_(sampling.sizes()),
        samples_(sampling.directions()),
        torus_(sizes_, recipe.read) {}

  ComplexMatrix sample(const Weights& weights) const {
    ComplexMatrix values(samples_.size(), weights.cols());
    Summation(sources_, weights, Summation::Use::samples)
        .evaluate(samples_, sample_tol_, SumMethod::automatic, values);
    return values;
  }

  std::unique_ptr<Prepared> prepare(const ConstColumn& weights) const override {
    return resample(sample(weights).col(0));
  }

  /// The samples of a batch share their sines and cosines.
  void evaluate(const Weights& weights, const Directions& directions, Values values,
                bool by_column) const override {
    const Index batch = std::clamp<Index>(4'000'000 / samples_.size(), 1, 48);
    for (Index first = 0; first < weights.cols(); first += batch) {
      ComplexMatrix sampled =
          sample(weights.middleCols(first, std::min(batch, weights.cols() - first)));
      for_each_column(sampled.cols(), by_column, [&](Index c) {
        resample(sampled.col(c))->read(directions, values.col(first + c));
      });
    }
  }

 private:
  struct Tabulated : Prepared {
    Tabulated(const SphereTransform& owner, Table table) : owner(owner), table(std::move(table)) {}
    void read(const Directions& directions, Column values) const override {
      if (reads_by_line(directions, static_cast<double>(table.rows()))) {
        owner.read_by_line(table, directions, values);
      } else {
        owner.read_by_point(table, directions, values);
      }
      shift_phase(directions, owner.phase_, values);
    }
    const SphereTransform& owner;
    Table table;
  };

  std::unique_ptr<Prepared> resample(Column sampled) const {
    shift_phase(samples_, -phase_, sampled);
    const Index phis = sizes_[0];
    const Index thetas = sizes_[1];
    const Index half = phis / 2;
    // Alternating signs move the zero harmonic to the middle, where the torus wants it.
    const auto sign = [](Index n) { return n % 2 == 0 ? 1.0 : -1.0; };
    const double scale = 1 / static_cast<double>(phis * thetas);
    ComplexMatrix modes(phis, thetas);
    for (Index i = 0; 2 * i <= thetas; ++i) {
      for (Index j = 0; j < phis; ++j) modes(j, i) = sampled[i * phis + j] * (scale * sign(i + j));
    }
    fft(modes.data(), {phis, 1, thetas / 2 + 1, phis}, Sign::minus);
    // (360 - theta, phi) is (theta, phi + 180): a change of sign for the odd harmonics of phi.
    for (Index i = thetas / 2 + 1; i < thetas; ++i) {
      for (Index j = 0; j < phis; ++j) modes(j, i) = modes(j, thetas - i) * sign(j + half);
    }
    fft(modes.data(), {thetas, phis, phis, 1}, Sign::minus);
    return std::make_unique<Tabulated>(*this, torus_.from_modes(modes, Sign::plus));
  }

  static double coordinate(double degrees, Index period) {
    if (std::abs(degrees) > 720) degrees = std::fmod(degrees, 360);
    return degrees * (static_cast<double>(period) / 360);
  }

  void read_by_point(const Table& table, const Directions& directions, Column values) const {
    const RealVector& theta = directions.theta();
    const RealVector& phi = directions.phi();
    const bool is_grid = directions.is_grid();
    parallel_for(directions.size(), 8 * block_size, [&](Index begin, Index end) {
      std::array<double, block_size> x{};
      std::array<double, block_size> y{};
      for (Index first = begin; first < end; first += block_size) {
        const Index count = std::min(block_size, end - first);
        for (Index i = first; i < first + count; ++i) {
          x[i - first] = coordinate(phi[is_grid ? i % phi.size() : i], torus_.shape().size_x);
          y[i - first] = coordinate(theta[is_grid ? i / phi.size() : i], torus_.shape().size_y);
        }
        torus_.read(table, count, x.data(), y.data(), &values[first]);
      }
    });
  }

  void read_by_line(const Table& table, const Directions& grid, Column values) const {
    const auto coordinates = [](const RealVector& degrees, Index period) -> RealVector {
      return degrees.unaryExpr([&](double angle) { return coordinate(angle, period); });
    };
    torus_.read_grid(table, coordinates(grid.phi(), torus_.shape().size_x),
                     coordinates(grid.theta(), torus_.shape().size_y), values.data());
  }

  Sources sources_;
  double sample_tol_;
  Vector3 phase_;
  Sizes sizes_;
  Directions samples_;
  Torus torus_;
};

}  // namespace

Estimate estimate_sphere(const Request& request, double time_to_beat) {
  const Cloud& cloud = *request.sources.cloud;
  const Vector3 least_modes = request.sources.k() * (cloud.high() - cloud.low()).array() + 8;
  const cost::Grid least{least_modes.head<2>().maxCoeff(), least_modes.maxCoeff()};
  if (request.setup_share * 3 * cost::fft(least, 1, 1) >= time_to_beat) return {};

  Estimate best;
  const Sampling sampling(request.sources, request.tol);
  if (!sampling.is_countable()) return best;
  const Sizes sizes = sampling.sizes();
  const cost::Grid modes{static_cast<double>(sizes[0]), static_cast<double>(sizes[1])};
  const Directions& directions = request.directions;
  const auto count = static_cast<double>(directions.size());
  const auto columns = static_cast<double>(request.columns);
  const bool needs_angles = directions.data().kind == Directions::Data::Kind::vectors;
  for (const WindowShape& window : WindowShape::all(window_share * request.tol)) {
    if (!survives_rounding(window.amplification * window.amplification, request.tol)) continue;
    const cost::Grid grid{static_cast<double>(Torus::size_for(sizes[0], window)),
                          static_cast<double>(Torus::size_for(sizes[1], window))};
    const double setup = cost::fft(modes, 0.5, 1) + 2 * cost::copy(modes) +
                         cost::fft(grid, 1 / window.oversampling, 1);
    const auto rows = static_cast<double>(directions.is_grid() ? directions.theta().size() : 0);
    const double reading = reads_by_line(directions, grid.length)
                               ? cost::read_by_line(grid, window.width, rows, count)
                               : count * cost::read(grid, window.width, !directions.is_grid());
    best.consider({{SumMethod::sphere, request.tol, window, {}, {}},
                   request.setup_share * (6 * cost::window() + columns * setup) +
                       columns * reading + (needs_angles ? 90 * count : 0),
                   grid.bytes() + 2 * modes.bytes(),
                   grid.bytes()},
                  request);
  }
  if (!(best.time < time_to_beat)) return {};
  best.time += request.setup_share *
               Summation::time_of_samples({request.sources, sampling.directions(), request.columns,
                                           sample_share * request.tol});
  return best;
}

std::shared_ptr<const Transform> make_sphere(const Sources& sources, const Recipe& recipe) {
  return std::make_shared<SphereTransform>(sources, recipe, Sampling(sources, recipe.tol));
}

}  // namespace apertura::detail
