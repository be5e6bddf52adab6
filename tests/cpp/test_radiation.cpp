#include <apertura/array/array.hpp>
#include <apertura/core/errors.hpp>
#include <apertura/core/runtime.hpp>
#include <apertura/radiation/metrics.hpp>
#include <apertura/radiation/point_sum.hpp>
#include <future>

#include "expect.hpp"

namespace {

using namespace apertura;

/// An antenna that the library has never seen: a Huygens source facing +z.
class Cardioid final : public Antenna {
 public:
  Cardioid() : Antenna(::frequency) {}

  Outline outline() const override {
    Outline outline;
    outline.degree = 1;
    return outline;
  }

 private:
  Field compute_field(const Directions& directions, double /*tol*/) const override {
    Field field{ComplexVector(directions.size()), ComplexVector(directions.size())};
    for (Index i = 0; i < directions.size(); ++i) {
      const Direction direction = directions[i];
      const double amplitude = 1 + std::cos(to_radians(direction.theta));
      field.theta[i] = amplitude * std::cos(to_radians(direction.phi));
      field.phi[i] = -amplitude * std::sin(to_radians(direction.phi));
    }
    return field;
  }
};

const Test own_antenna("radiation: a consumer's own antenna gets every figure", [] {
  const auto source = std::make_shared<Cardioid>();
  expect_near(peak(*source).directivity_dbi, 10 * std::log10(3), 1e-7, "directivity");
  const Cut cut = cut_at_phi(*source, 20);
  const double width = 2 * to_degrees(std::acos(std::sqrt(2) - 1));
  expect_near(cut.beamwidth.value(), width, 1e-8, "beamwidth");
  expect(cut.nulls.size() == 1 && cut.nulls[0] == 180, "one null, at the back");
  expect(!sidelobe_level_db(*source), "no sidelobe");
  const Array pair(layouts::linear(2, 0.5, Vector3::UnitX()), frequency, {}, source);
  expect_near(std::abs(pair.field(Direction{0, 0}).theta[0]), 4, 1e-9, "the field of two");
});

const Test line("radiation: ten elements at half a wavelength", [] {
  const Array array(layouts::linear(10, 0.5), frequency);
  const Cut cut = principal_cuts(array)[0];
  expect_near(cut.peak_directivity_dbi, 10, 1e-6, "directivity");
  expect_near(cut.beamwidth.value(), 10.209176, 1e-6, "beamwidth");
  expect_near(cut.first_null_width.value(), 23.073918, 1e-6, "first-null width");
  expect_near(sidelobe_level_db(array).value(), -12.966168, 1e-6, "sidelobe level");
});

const Test lattice("radiation: a lattice of 8 x 8", [] {
  const Array array(layouts::rectangular(8, 8, 0.5, 0.5), frequency);
  expect_near(uv_map(array, 21).directivity_dbi(10, 10), 19.73680, 1e-5, "directivity");
  const Peak steered = peak(*array.steer(30, 200));
  expect(steered.theta == 30 && steered.phi == 200, "the peak where it was steered");
});

const Test sums("radiation: every method agrees with the sum as it is defined", [] {
  const Positions points = layouts::rectangular(9, 7, 0.5, 0.6);
  const Directions grid =
      Directions::grid(RealVector::LinSpaced(19, 0, 180), RealVector::LinSpaced(25, 0, 360));
  const ComplexVector weights = Array(points, frequency).steer(25, 70)->weights();
  const Positions unit = grid.unit_vectors();
  ComplexVector wanted = ComplexVector::Zero(grid.size());
  for (Index i = 0; i < grid.size(); ++i) {
    for (Index n = 0; n < points.rows(); ++n) {
      wanted[i] += weights[n] * std::polar(1.0, 2 * pi * unit.row(i).dot(points.row(n)));
    }
  }
  const PointSum sum(points, frequency);
  for (const SumMethod method : {SumMethod::automatic, SumMethod::direct, SumMethod::separable,
                                 SumMethod::lattice, SumMethod::gridded, SumMethod::sphere}) {
    const ComplexVector error = sum.evaluate(weights, grid, 1e-9, method) - wanted;
    expect_near(error.cwiseAbs().maxCoeff(), 0, 63e-9, "the error");
  }
});

// Without the alignment definitions that the target exports, this corrupts the heap.
const Test ownership("radiation: Eigen memory may be freed on either side of the library", [] {
  for (Index n = 1; n < 40; ++n) {
    Positions positions = layouts::linear(n, 0.5);
    positions.conservativeResize(n + 1, 3);
    positions.row(n) << 1, 0, 0;
    const Array array(std::move(positions), frequency, ComplexVector::Ones(n + 1));
    Field field = array.field(Directions::grid(RealVector::Constant(n, 90), RealVector::Zero(1)));
    field.theta *= 2;
    expect_near(field.theta.sum().real(), 2.0 * static_cast<double>(n * (n + 1)), 1e-5, "the sum");
  }
});

const Test threads("radiation: one antenna serves several threads", [] {
  const Array array(layouts::rectangular(5, 5, 0.5, 0.5), frequency);
  const auto directivity = [&] { return std::pow(10, peak(array).directivity_dbi / 10); };
  std::future<double> other = std::async(std::launch::async, directivity);
  expect_near(directivity(), 33.712356, 1e-6, "directivity on this thread");
  expect_near(other.get(), 33.712356, 1e-6, "directivity on the other");
});

const Test stopping("radiation: an exception from the monitor ends a call", [] {
  Monitor monitor;
  monitor.progress = [](const std::string&, double) { throw std::runtime_error("enough"); };
  const ScopedMonitor scope(monitor);
  const Array array(layouts::rectangular(4, 4, 60, 60), frequency);
  expect_error<std::runtime_error>([&] { peak(array); }, "enough");
});

const Test refusals("radiation: bad input is refused by name", [] {
  using std::invalid_argument;
  const Positions points = layouts::linear(3, 0.5);
  expect_error<invalid_argument>([&] { Array(points, -1); }, "frequency");
  expect_error<invalid_argument>([&] { Array(points, frequency, ComplexVector::Ones(2)); },
                                 "weights");
  expect_error<invalid_argument>([&] { cut_at_phi(Cardioid(), NAN); }, "phi");
  expect_error<MemoryLimitError>([&] { uv_map(Cardioid(), 10'000'000); }, "GB");
});

}  // namespace
