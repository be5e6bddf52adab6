#include "apertura/radiation/port_patterns.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>

#include "numerics/blas.hpp"
#include "numerics/parallel.hpp"
#include "radiation/require.hpp"

namespace apertura {

using detail::fail;
using detail::Op;

struct PortPatterns::Shared {
  explicit Shared(PortModel given);

  Field port_field(Index port, const Directions& directions, double tol) const {
    return model.patterns[static_cast<std::size_t>(port)]->field(directions, tol);
  }

  PortModel model;
  /// From each pattern's own drive to a unit wave.
  RealVector scales;
  bool calibrated = true;
  std::mutex mutex;
  ComplexMatrix power_matrix;
};

PortPatterns::Shared::Shared(PortModel given) : model(std::move(given)) {
  const auto ports = static_cast<Index>(model.patterns.size());
  if (ports == 0) fail("patterns is empty; give one pattern for each port");
  scales.setOnes(ports);
  Index stated = 0;
  for (Index i = 0; i < ports; ++i) {
    const auto& pattern = model.patterns[static_cast<std::size_t>(i)];
    if (!pattern) fail("the pattern of port ", i, " is missing");
    if (std::abs(pattern->frequency() / model.patterns[0]->frequency() - 1) > 1e-6) {
      fail("the pattern of port ", i, " is at ", pattern->frequency(), " Hz and that of port 0 at ",
           model.patterns[0]->frequency(), " Hz; give patterns of one frequency");
    }
    if (const auto power = pattern->incident_power()) {
      scales[i] = 1 / std::sqrt(2 * *power);
      ++stated;
    }
  }
  calibrated = stated == ports;
  if (stated > 0 && !calibrated) {
    fail("only ", stated, " of the ", ports, " patterns state their incident power, so their ",
         "levels cannot be compared; give incident_power for all");
  }
  if (model.positions) {
    detail::require_finite("positions", *model.positions);
    if (model.positions->rows() != ports) {
      fail("positions has ", model.positions->rows(), " rows, but there are ", ports, " patterns");
    }
  }
  if (model.s) {
    detail::require_finite("s", *model.s);
    if (model.s->rows() != ports || model.s->cols() != ports) {
      fail("the scattering matrix is ", model.s->rows(), " by ", model.s->cols(),
           ", but there are ", ports, " patterns");
    }
  }
  if (const auto& z0 = model.z0) {
    detail::require_finite("z0", *z0);
    if (z0->size() != ports || z0->real().minCoeff() <= 0) {
      fail("z0 must hold one impedance with a positive real part for each of the ", ports,
           " ports");
    }
  }
}

PortPatterns::PortPatterns(PortModel model, ComplexVector weights)
    : PortPatterns(std::make_shared<Shared>(std::move(model)), std::move(weights)) {}

PortPatterns::PortPatterns(std::shared_ptr<Shared> shared, ComplexVector weights)
    : Multiport(shared->model.patterns[0]->frequency(), std::move(weights)),
      shared_(std::move(shared)) {
  detail::require_port_count(port_count(), shared_->scales.size());
}

const PortModel& PortPatterns::model() const { return shared_->model; }

std::shared_ptr<Multiport> PortPatterns::reweighted(ComplexVector weights) const {
  return std::shared_ptr<Multiport>(new PortPatterns(shared_, std::move(weights)));
}

std::optional<double> PortPatterns::incident_power() const {
  if (!shared_->calibrated) return std::nullopt;
  return weights().squaredNorm() / 2;
}

bool PortPatterns::is_polarized() const {
  return std::any_of(model().patterns.begin(), model().patterns.end(),
                     [](const auto& pattern) { return pattern->is_polarized(); });
}

Outline PortPatterns::outline() const {
  Outline all;
  all.centres.resize(0, 3);
  all.front = model().patterns[0]->outline().front;
  for (const auto& pattern : model().patterns) {
    Outline one = pattern->outline();
    all.centres.conservativeResize(all.centres.rows() + one.centres.rows(), 3);
    all.centres.bottomRows(one.centres.rows()) = one.centres;
    all.degree = std::max(all.degree, one.degree);
    if (one.front != all.front) all.front.reset();
    if (one.front) one.edges.push_back(*one.front);
    for (const Vector3& edge : one.edges) {
      if (std::find(all.edges.begin(), all.edges.end(), edge) == all.edges.end()) {
        all.edges.push_back(edge);
      }
    }
  }
  if (steering()) all.aim = steering()->direction;
  return all;
}

Field PortPatterns::compute_field(const Directions& directions, double tol) const {
  Field sum{ComplexVector::Zero(directions.size()), ComplexVector::Zero(directions.size())};
  for (Index i = 0; i < port_count(); ++i) {
    const Complex weight = weights()[i] * shared_->scales[i];
    if (weight == 0.0) continue;
    detail::checkpoint();
    const Field part = shared_->port_field(i, directions, tol);
    sum.theta += weight * part.theta;
    sum.phi += weight * part.phi;
  }
  return sum;
}

Fields PortPatterns::port_fields(const Directions& directions) const {
  detail::require_room_for_fields(directions.size(), port_count());
  Fields fields{ComplexMatrix(directions.size(), port_count()),
                ComplexMatrix(directions.size(), port_count())};
  if (directions.size() == 0) return fields;
  for (Index i = 0; i < port_count(); ++i) {
    detail::checkpoint();
    const Field part = shared_->port_field(i, directions, 1e-11);
    fields.theta.col(i) = shared_->scales[i] * part.theta;
    fields.phi.col(i) = shared_->scales[i] * part.phi;
  }
  return fields;
}

Fields PortPatterns::compute_batch_field(const Directions& directions, const ComplexMatrix& weights,
                                         double /*tol*/) const {
  const Index count = directions.size();
  Fields fields{ComplexMatrix(count, weights.cols()), ComplexMatrix(count, weights.cols())};
  const Index block = std::max<Index>(256, (Index{1} << 22) / port_count());
  for (Index begin = 0; begin < count; begin += block) {
    const Index rows = std::min(block, count - begin);
    const Fields ports = port_fields(rows == count ? directions : directions.slice(begin, rows));
    detail::gemm(Op::none, ports.theta, Op::none, weights, fields.theta.middleRows(begin, rows));
    detail::gemm(Op::none, ports.phi, Op::none, weights, fields.phi.middleRows(begin, rows));
  }
  return fields;
}

ComplexMatrix PortPatterns::power_matrix() const {
  {
    const std::scoped_lock lock(shared_->mutex);
    if (shared_->power_matrix.size() > 0) return shared_->power_matrix;
  }
  ComplexMatrix matrix = Multiport::power_matrix();
  const std::scoped_lock lock(shared_->mutex);
  shared_->power_matrix = matrix;
  return matrix;
}

std::optional<Positions> PortPatterns::port_positions() const { return model().positions; }

std::optional<ComplexMatrix> PortPatterns::reflected_waves(const ComplexMatrix& incident) const {
  if (!model().s) return std::nullopt;
  detail::require_port_count(incident.rows(), port_count());
  ComplexMatrix reflected(port_count(), incident.cols());
  detail::gemm(Op::none, *model().s, Op::none, incident, reflected);
  return reflected;
}

ComplexVector PortPatterns::reference_impedances() const {
  return model().z0.value_or(Multiport::reference_impedances());
}

}  // namespace apertura
