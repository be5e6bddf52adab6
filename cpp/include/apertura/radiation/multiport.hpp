// Antennas whose field is linear in a vector of port weights.
#pragma once

#include "apertura/radiation/antenna.hpp"

namespace apertura {

/// The map from port weights to the field in fixed directions, set up once for many products.
class FieldOperator {
 public:
  virtual ~FieldOperator() = default;
  virtual Field apply(const ComplexVector& weights) const = 0;
  /// The conjugate transpose: <y, apply(w)> = <adjoint(y), w>.
  virtual ComplexVector adjoint(const Field& field) const = 0;
};

/// Where a multiport is steered, and the component whose phases were aligned, if one was named.
struct Steering {
  Direction direction;
  std::optional<Component> component;
  /// Set if the phases were chosen at another frequency than the antenna's, so the beam squints.
  std::optional<double> frequency = std::nullopt;
};

/// Weights of physical ports are incident power waves a, with incident power |a|^2 / 2.
class Multiport : public Antenna {
 public:
  const ComplexVector& weights() const { return weights_; }
  Index port_count() const { return weights_.size(); }
  const std::optional<Steering>& steering() const { return steering_; }

  /// The same antenna with other weights. `steering` names a steering that they already contain.
  std::shared_ptr<Multiport> with_weights(ComplexVector weights,
                                          std::optional<Steering> steering = std::nullopt) const;

  /// Multiplies the weights by steering_phases(), in place of any earlier steering.
  std::shared_ptr<Multiport> steer(double theta, double phi,
                                   std::optional<Component> component = std::nullopt) const;

  /// exp(-j k r.p) for the port positions p. With a component, or where the ports have no
  /// positions, the conjugate phase of each port's own field instead.
  ComplexVector steering_phases(const Steering& steering) const;

  /// The active element pattern: this port driven with weight 1 and the others with 0.
  virtual std::shared_ptr<Antenna> port(Index index) const;

  /// The fields of many weight vectors, given as columns.
  Fields batch_field(const Directions& directions, const ComplexMatrix& weights,
                     double tol = default_tolerance) const;

  /// The field of every port, as columns.
  virtual Fields port_fields(const Directions& directions) const;

  /// The default stores port_fields(). The operator may outlive the multiport.
  virtual std::unique_ptr<FieldOperator> field_operator(const Directions& directions,
                                                        double tol = default_tolerance) const;

  /// The Hermitian matrix R with radiated power w^H R w.
  virtual ComplexMatrix power_matrix() const;

  /// The phase centre of each port, where ports have one.
  virtual std::optional<Positions> port_positions() const { return std::nullopt; }

  /// S a for incident waves given as columns, where the scattering matrix is known.
  virtual std::optional<ComplexMatrix> reflected_waves(const ComplexMatrix& incident) const;

  /// The impedance of each port that the waves refer to, in ohms.
  virtual ComplexVector reference_impedances() const;

 protected:
  /// Refuses weights that are empty, not finite or all zero.
  Multiport(double frequency, ComplexVector weights);

  /// A new object that differs in its weights alone. Their count has been checked.
  virtual std::shared_ptr<Multiport> reweighted(ComplexVector weights) const = 0;

  /// The default evaluates one weight vector after another.
  virtual Fields compute_batch_field(const Directions& directions, const ComplexMatrix& weights,
                                     double tol) const;

 private:
  ComplexVector weights_;
  std::optional<Steering> steering_;
};

}  // namespace apertura
