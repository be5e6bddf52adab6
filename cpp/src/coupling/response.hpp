// The linear map from incident waves to currents and fields, which each method finds its own way.
#pragma once

#include <memory>

#include "coupling/radiator.hpp"

namespace apertura::detail {

/// Incident waves come as a column per excitation.
class Response {
 public:
  virtual ~Response() = default;
  Response(const Response&) = delete;
  Response& operator=(const Response&) = delete;

  const Structure& structure() const { return *structure_; }
  /// Empty for the identity.
  const ComplexMatrix& basis() const { return basis_; }
  Index basis_size() const { return basis_.size() > 0 ? basis_.cols() : structure_->unknowns(); }

  /// A run of basis_size() rows for each element.
  virtual ComplexMatrix coefficients(const ComplexMatrix& incident) const = 0;
  /// The current through each port.
  virtual ComplexMatrix gap_currents(const ComplexMatrix& incident) const;
  virtual Fields fields(const Directions& directions, const ComplexMatrix& incident,
                        double tol) const;
  virtual Fields port_fields(const Directions& directions) const;

  /// Lets a response that solves on demand solve every port once, and keep the currents.
  virtual void expect_all_ports() const {}

  /// Nothing if the method has no estimate of its own.
  virtual std::optional<double> error_estimate() const { return std::nullopt; }
  virtual const coupling::PortCurrents* port_currents() const { return nullptr; }
  virtual std::vector<coupling::KroneckerFactors> kronecker_factors() const { return {}; }

 protected:
  Response(std::shared_ptr<const Structure> structure, ComplexMatrix basis)
      : structure_(std::move(structure)), basis_(std::move(basis)) {}

 private:
  std::shared_ptr<const Structure> structure_;
  ComplexMatrix basis_;
};

using SharedStructure = std::shared_ptr<const Structure>;
using SharedResponse = std::shared_ptr<const Response>;

/// When the ports are solved: all at once if that is cheap, or each excitation when asked for.
enum class Timing { by_cost, on_demand };

SharedResponse solve_reduced(const SharedStructure& structure, double tol, Timing timing);
SharedResponse solve_full(const SharedStructure& structure);
SharedResponse stored_response(const SharedStructure& structure, coupling::PortCurrents currents);
SharedResponse solve_isolated(const SharedStructure& structure);
SharedResponse solve_embedded(const SharedStructure& structure);
SharedResponse solve_kronecker(const SharedStructure& structure);
SharedResponse kronecker_response(const SharedStructure& structure,
                                  std::vector<coupling::KroneckerFactors> factors);

/// The relative error of an approximate response's patterns, against a reduced solve.
double measure_error(const Response& response, const SharedStructure& structure);

}  // namespace apertura::detail
