#include "apertura/radiation/multiport.hpp"

#include <algorithm>

#include "numerics/blas.hpp"
#include "numerics/check.hpp"
#include "numerics/parallel.hpp"
#include "radiation/require.hpp"
#include "radiation/sphere_integral.hpp"

namespace apertura {
namespace {

using detail::Op;
using detail::require_port_count;
using detail::require_room_for_fields;

class DenseOperator final : public FieldOperator {
 public:
  explicit DenseOperator(Fields ports) : ports_(std::move(ports)) {}

  Field apply(const ComplexVector& weights) const override {
    require_port_count(weights.size(), ports_.theta.cols());
    Field field{ComplexVector(ports_.theta.rows()), ComplexVector(ports_.phi.rows())};
    detail::gemm(Op::none, ports_.theta, Op::none, weights, field.theta);
    detail::gemm(Op::none, ports_.phi, Op::none, weights, field.phi);
    return field;
  }

  ComplexVector adjoint(const Field& field) const override {
    detail::require_field_size(field, ports_.theta.rows());
    ComplexVector weights(ports_.theta.cols());
    detail::gemm(Op::adjoint, ports_.theta, Op::none, field.theta, weights);
    detail::gemm(Op::adjoint, ports_.phi, Op::none, field.phi, weights, 1, 1);
    return weights;
  }

 private:
  Fields ports_;
};

/// Each port's amplitude in the polarisation that the ports share most.
ComplexVector dominant_amplitudes(const Fields& ports) {
  const ComplexVector theta = ports.theta.row(0);
  const ComplexVector phi = ports.phi.row(0);
  // The leading eigenvector of the 2 x 2 coherency matrix [[a, b], [conj b, d]].
  const Complex b = phi.dot(theta);
  const double angle = std::atan2(2 * std::abs(b), theta.squaredNorm() - phi.squaredNorm()) / 2;
  return std::cos(angle) * theta + std::polar(std::sin(angle), std::arg(b)) * phi;
}

}  // namespace

Multiport::Multiport(double frequency, ComplexVector weights)
    : Antenna(frequency), weights_(std::move(weights)) {
  if (weights_.size() == 0) detail::fail("weights is empty; an antenna needs at least one port");
  detail::require_finite("weights", weights_);
  if (weights_.isZero(0)) detail::fail("weights are all zero; drive at least one port");
}

std::shared_ptr<Multiport> Multiport::with_weights(ComplexVector weights,
                                                   std::optional<Steering> steering) const {
  require_port_count(weights.size(), port_count());
  std::shared_ptr<Multiport> result = reweighted(std::move(weights));
  result->steering_ = steering;
  return result;
}

std::shared_ptr<Multiport> Multiport::steer(double theta, double phi,
                                            std::optional<Component> component) const {
  const Steering wanted{{theta, phi}, component};
  ComplexVector weights = weights_.cwiseProduct(steering_phases(wanted));
  if (steering_) weights.array() *= steering_phases(*steering_).array().conjugate();
  return with_weights(std::move(weights), wanted);
}

ComplexVector Multiport::steering_phases(const Steering& steering) const {
  const auto positions = steering.component ? std::nullopt : port_positions();
  const double steered_at = steering.frequency.value_or(frequency());
  // Positions need no other model, which for a coupled array would be another solve.
  if (!positions && steered_at != frequency()) {
    const std::shared_ptr<Antenna> original = at_frequency(*steering.frequency);
    return dynamic_cast<const Multiport&>(*original).steering_phases(steering);
  }
  RealVector angles;
  if (positions) {
    angles = wavenumber(steered_at) * (*positions * steering.direction.unit_vector());
  } else {
    const Fields ports = port_fields(steering.direction);
    const Component component = steering.component.value_or(Component::total);
    const Directions repeated =
        Directions::grid(RealVector::Constant(port_count(), steering.direction.theta),
                         RealVector::Constant(1, steering.direction.phi));
    const ComplexVector amplitudes =
        component == Component::total
            ? dominant_amplitudes(ports)
            : project({ports.theta.row(0), ports.phi.row(0)}, repeated, component);
    if (!amplitudes.allFinite() || amplitudes.isZero(0)) {
      detail::fail("cannot steer to theta ", steering.direction.theta, ", phi ",
                   steering.direction.phi, ": the ports have no known field of that kind there");
    }
    angles = amplitudes.array().arg();
  }
  return angles.unaryExpr([](double angle) { return std::polar(1.0, -angle); });
}

std::shared_ptr<Antenna> Multiport::port(Index index) const {
  detail::require_port(index, port_count());
  return with_weights(ComplexVector::Unit(port_count(), index));
}

Fields Multiport::batch_field(const Directions& directions, const ComplexMatrix& weights,
                              double tol) const {
  require_port_count(weights.rows(), port_count());
  detail::require_finite("weights", weights);
  detail::require_tolerance(tol);
  require_room_for_fields(directions.size(), weights.cols());
  if (directions.size() == 0 || weights.cols() == 0) {
    return {ComplexMatrix(directions.size(), weights.cols()),
            ComplexMatrix(directions.size(), weights.cols())};
  }
  return compute_batch_field(directions, weights, tol);
}

Fields Multiport::compute_batch_field(const Directions& directions, const ComplexMatrix& weights,
                                      double tol) const {
  Fields fields{ComplexMatrix::Zero(directions.size(), weights.cols()),
                ComplexMatrix::Zero(directions.size(), weights.cols())};
  for (Index i = 0; i < weights.cols(); ++i) {
    detail::checkpoint();
    if (weights.col(i).isZero(0)) continue;
    const Field field = reweighted(weights.col(i))->field(directions, tol);
    fields.theta.col(i) = field.theta;
    fields.phi.col(i) = field.phi;
  }
  return fields;
}

Fields Multiport::port_fields(const Directions& directions) const {
  require_room_for_fields(directions.size() + port_count() / 2, port_count());
  return batch_field(directions, ComplexMatrix::Identity(port_count(), port_count()), 1e-11);
}

std::unique_ptr<FieldOperator> Multiport::field_operator(const Directions& directions,
                                                         double /*tol*/) const {
  return std::make_unique<DenseOperator>(port_fields(directions));
}

ComplexMatrix Multiport::power_matrix() const {
  const Index ports = port_count();
  require_room_for_fields(2 * ports, ports);
  const detail::Integrand integrand = [&](const Directions& directions, const RealVector& weights,
                                          ComplexMatrix& sum) {
    if (sum.size() == 0) sum.setZero(ports, ports);
    Fields fields = port_fields(directions);
    const RealVector roots = (weights / (2 * free_space_impedance)).cwiseSqrt();
    for (ComplexMatrix* part : {&fields.theta, &fields.phi}) {
      *part = roots.asDiagonal() * *part;
      detail::gemm(Op::adjoint, *part, Op::none, *part, sum, 1, 1);
    }
  };
  detail::IntegrationOptions options;
  options.block = std::max<Index>(256, (Index{1} << 21) / ports);
  options.most_directions /= static_cast<double>(ports);
  const detail::SphereRule rule({outline()}, wavenumber(frequency()));
  return detail::accept(detail::integrate(rule, integrand, options));
}

std::optional<ComplexMatrix> Multiport::reflected_waves(const ComplexMatrix& /*incident*/) const {
  return std::nullopt;
}

ComplexVector Multiport::reference_impedances() const {
  return ComplexVector::Constant(port_count(), 50);
}

}  // namespace apertura
