#include "apertura/array/array.hpp"

#include "array/array_field.hpp"
#include "array/array_power.hpp"
#include "radiation/require.hpp"

namespace apertura {
namespace {

using detail::Arrangement;

ComplexVector or_uniform(ComplexVector weights, Index count) {
  if (weights.size() == 0) return ComplexVector::Ones(count);
  detail::require_port_count(weights.size(), count);
  return weights;
}

}  // namespace

Array::Array(Positions positions, double frequency, ComplexVector weights,
             std::shared_ptr<const Antenna> element, std::vector<Matrix3> rotations)
    : Array(std::make_shared<Arrangement>(std::move(positions), frequency, std::move(element),
                                          std::move(rotations)),
            std::move(weights)) {
  detail::warn_of_absurd_size(arrangement_->cloud(), frequency);
}

Array::Array(std::shared_ptr<const Arrangement> arrangement, ComplexVector weights)
    : Multiport(arrangement->frequency, or_uniform(std::move(weights), arrangement->size())),
      arrangement_(std::move(arrangement)),
      sum_(std::make_shared<detail::ArraySum>(arrangement_, this->weights())) {}

const Positions& Array::positions() const { return arrangement_->positions(); }

const std::shared_ptr<const Antenna>& Array::element() const { return arrangement_->element; }

const std::vector<Matrix3>& Array::rotations() const { return arrangement_->rotations; }

std::shared_ptr<Array> Array::with_weights(ComplexVector weights,
                                           std::optional<Steering> steering) const {
  return std::static_pointer_cast<Array>(Multiport::with_weights(std::move(weights), steering));
}

std::shared_ptr<Array> Array::steer(double theta, double phi,
                                    std::optional<Component> component) const {
  return std::static_pointer_cast<Array>(Multiport::steer(theta, phi, component));
}

ComplexVector Array::array_factor(const Directions& directions, double tol) const {
  return arrangement_->points.evaluate(weights(), directions, tol);
}

RealVector Array::array_gain_db(const Directions& directions) const {
  return 10 * (array_factor(directions, 1e-11).array().abs2() / weights().squaredNorm()).log10();
}

std::shared_ptr<Antenna> Array::at_frequency(double frequency) const {
  return at_frequency(frequency, false);
}

std::shared_ptr<Array> Array::at_frequency(double frequency, bool true_time_delay) const {
  auto moved = std::make_shared<Array>(positions(), frequency, weights(), element(), rotations());
  std::optional<Steering> aim = steering();
  if (!aim) return moved;
  ComplexVector moved_weights = weights();
  if (true_time_delay) {
    moved_weights.array() *= steering_phases(*aim).array().conjugate();
    aim->frequency.reset();
    moved_weights.array() *= moved->steering_phases(*aim).array();
  } else {
    aim->frequency = aim->frequency.value_or(this->frequency());
  }
  return moved->with_weights(std::move(moved_weights), aim);
}

std::optional<double> Array::incident_power() const {
  const std::optional<double> each = element()->incident_power();
  return each ? std::optional(*each * weights().squaredNorm()) : std::nullopt;
}

Outline Array::outline() const {
  Outline outline = arrangement_->outline();
  if (const auto& aim = steering()) outline.aim = aim->direction;
  return outline;
}

bool Array::is_polarized() const { return element()->is_polarized(); }

std::shared_ptr<Antenna> Array::port(Index index) const {
  detail::require_port(index, port_count());
  return std::make_shared<Array>(positions().row(index), frequency(), ComplexVector(), element(),
                                 std::vector<Matrix3>{arrangement_->rotation_of(index)});
}

Fields Array::port_fields(const Directions& directions) const {
  return detail::port_fields(*arrangement_, directions);
}

std::unique_ptr<FieldOperator> Array::field_operator(const Directions& directions,
                                                     double tol) const {
  detail::require_tolerance(tol);
  // Where few elements share a rotation, stored port fields are quicker if they fit in 256 MB.
  const auto groups = static_cast<Index>(arrangement_->groups.size());
  if (groups > 1 && port_count() < 16 * groups && port_count() * directions.size() < (1 << 23)) {
    return Multiport::field_operator(directions, tol);
  }
  return detail::sum_operator(arrangement_, directions, tol);
}

ComplexMatrix Array::power_matrix() const { return detail::power_matrix(*this); }

std::optional<Positions> Array::port_positions() const { return positions(); }

Field Array::compute_field(const Directions& directions, double tol) const {
  return sum_->field(directions, tol);
}

double Array::compute_radiated_power() const { return detail::radiated_power(*this); }

std::shared_ptr<Multiport> Array::reweighted(ComplexVector weights) const {
  return std::make_shared<Array>(arrangement_, std::move(weights));
}

Fields Array::compute_batch_field(const Directions& directions, const ComplexMatrix& weights,
                                  double tol) const {
  return detail::batch_field(*arrangement_, directions, weights, tol);
}

}  // namespace apertura
