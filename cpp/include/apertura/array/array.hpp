// Arrays of identical elements without mutual coupling.
#pragma once

#include "apertura/array/elements.hpp"
#include "apertura/array/layouts.hpp"
#include "apertura/radiation/multiport.hpp"

namespace apertura {

namespace detail {
struct Arrangement;
class ArraySum;
}  // namespace detail

/// The field is the sum over n of w[n] exp(+j k r_hat . p[n]) times the element's field, turned
/// by rotation n about the element's own origin.
class Array final : public Multiport {
 public:
  /// Defaults: weights of one, isotropic elements, no rotation. `rotations` holds one matrix for
  /// all elements or one each; its columns are the element's x, y and z axes. An element made for
  /// another frequency is moved to this one, if its model allows.
  Array(Positions positions, double frequency, ComplexVector weights = {},
        std::shared_ptr<const Antenna> element = nullptr, std::vector<Matrix3> rotations = {});

  /// For the engine's own use.
  Array(std::shared_ptr<const detail::Arrangement> arrangement, ComplexVector weights);
  const detail::Arrangement& arrangement() const { return *arrangement_; }

  const Positions& positions() const;
  const std::shared_ptr<const Antenna>& element() const;
  /// None, one for all elements, or one each.
  const std::vector<Matrix3>& rotations() const;

  /// As those of Multiport, but keeping the type.
  std::shared_ptr<Array> with_weights(ComplexVector weights,
                                      std::optional<Steering> steering = std::nullopt) const;
  std::shared_ptr<Array> steer(double theta, double phi,
                               std::optional<Component> component = std::nullopt) const;

  /// The sum without the element's field.
  ComplexVector array_factor(const Directions& directions, double tol = default_tolerance) const;

  /// |array factor|^2 / sum |w|^2: the gain in signal over noise that is independent at each
  /// element. Unlike directivity it ignores the element and the spacing.
  RealVector array_gain_db(const Directions& directions) const;

  /// Keeps the weights, as phase shifters do, so a steered beam squints.
  std::shared_ptr<Antenna> at_frequency(double frequency) const override;
  /// With `true_time_delay` the beam is steered afresh at the new frequency.
  std::shared_ptr<Array> at_frequency(double frequency, bool true_time_delay) const;

  /// The element's incident power times sum |w|^2.
  std::optional<double> incident_power() const override;
  Outline outline() const override;
  bool is_polarized() const override;

  std::shared_ptr<Antenna> port(Index index) const override;
  Fields port_fields(const Directions& directions) const override;
  std::unique_ptr<FieldOperator> field_operator(const Directions& directions,
                                                double tol = default_tolerance) const override;
  ComplexMatrix power_matrix() const override;
  std::optional<Positions> port_positions() const override;

 private:
  Field compute_field(const Directions& directions, double tol) const override;
  double compute_radiated_power() const override;
  std::shared_ptr<Multiport> reweighted(ComplexVector weights) const override;
  Fields compute_batch_field(const Directions& directions, const ComplexMatrix& weights,
                             double tol) const override;

  std::shared_ptr<const detail::Arrangement> arrangement_;
  std::shared_ptr<const detail::ArraySum> sum_;
};

}  // namespace apertura
