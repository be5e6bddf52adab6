// Arrays of conducting elements with their mutual coupling.
#pragma once

#include "apertura/coupling/element.hpp"
#include "apertura/coupling/kronecker.hpp"
#include "apertura/radiation/multiport.hpp"

namespace apertura::coupling {

enum class Method {
  /// The same as `reduced`.
  automatic,
  /// A few currents per element, as many as it takes to meet `tol`.
  reduced,
  /// Every unknown of the mesh.
  full,
  /// A prediction from one row and one column of a rectangular lattice. It ignores `tol`.
  kronecker,
  /// No coupling: each element acts as if it stood alone.
  isolated,
  /// The active pattern of the central element, used for every element. It has no currents.
  embedded,
};

struct Options {
  Method method = Method::automatic;
  /// The relative error allowed in the complex port patterns, against `full` on the same mesh.
  double tol = 1e-2;
  /// A perfect conductor in z = 0.
  bool ground = false;
  /// The impedance of the sources and terminations: one value, or one per port of the element.
  ComplexVector z0 = ComplexVector::Constant(1, 50);
  /// One per element, about the element's own origin; or none.
  std::vector<Matrix3> rotations;
  /// Of the Kronecker prediction.
  double regularization = default_regularization;
};

/// The currents that a unit wave into each port drives: with K columns in `basis`, element e
/// carries basis * coefficients.block(e * K, port, K, 1). An empty basis is the identity.
struct PortCurrents {
  ComplexMatrix basis;
  ComplexMatrix coefficients;
  double error_estimate = 0;
};

/// Port e * P + p is port p of element e, where an element has P ports.
class CoupledArray : public Multiport {
 public:
  /// As those of Multiport, but keeping the type.
  std::shared_ptr<CoupledArray> with_weights(ComplexVector weights,
                                             std::optional<Steering> steering = std::nullopt) const;
  std::shared_ptr<CoupledArray> steer(double theta, double phi,
                                      std::optional<Component> component = std::nullopt) const;

  virtual Method method() const = 0;
  /// Currents kept per element.
  virtual Index basis_size() const = 0;
  /// The relative error of the complex port patterns against `full`. The approximate methods
  /// measure theirs on first use, which costs about as much as a reduced solve.
  virtual double error_estimate() const = 0;

  /// The scattering matrix, for power waves referred to z0.
  virtual ComplexMatrix s() const = 0;
  /// The impedance matrix in ohms, without the terminations.
  virtual ComplexMatrix z() const = 0;

  /// Amperes across each edge for the present weights: a row per edge and a column per element.
  virtual ComplexMatrix currents() const = 0;
  /// The two vertices of each edge, then the corner of the triangle that positive current leaves.
  virtual Triangles edges() const = 0;
  /// Amperes per metre at the centroids, in global axes: row e * T + t is triangle t of element e.
  virtual ComplexMatrix current_density() const = 0;

  /// What restore() takes. Null until all ports have been solved, and for an approximation.
  virtual const PortCurrents* port_currents() const = 0;
  /// Of a Kronecker prediction, one per port of the element, for a unit incident wave.
  virtual std::vector<KroneckerFactors> kronecker_factors() const = 0;

 protected:
  using Multiport::Multiport;
};

/// Solves the electric-field integral equation for copies of `element` with their origins at
/// `positions`. All ports get weight 1. A large array solves each excitation when it is asked for.
std::shared_ptr<CoupledArray> solve(const Element& element, const Positions& positions,
                                    double frequency, const Options& options = {});

/// The Kronecker prediction from given currents, in the order and sense of CoupledArray::edges().
std::shared_ptr<CoupledArray> predict(const Element& element, const Positions& positions,
                                      double frequency, std::vector<KroneckerFactors> factors,
                                      const Options& options = {});

/// An earlier result of solve() with these arguments, without solving again.
std::shared_ptr<CoupledArray> restore(const Element& element, const Positions& positions,
                                      double frequency, const Options& options,
                                      PortCurrents currents);

}  // namespace apertura::coupling
