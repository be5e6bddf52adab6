// A multiport given by the embedded pattern of each port.
#pragma once

#include "apertura/radiation/multiport.hpp"

namespace apertura {

struct PortModel {
  /// Each port's field with the others terminated in their reference impedances, referred to the
  /// common origin. A pattern that states its incident power is scaled to a unit wave.
  std::vector<std::shared_ptr<const Antenna>> patterns;
  std::optional<Positions> positions;
  /// The scattering matrix.
  std::optional<ComplexMatrix> s;
  /// The reference impedances in ohms, one for each port; 50 if left out.
  std::optional<ComplexVector> z0;
};

class PortPatterns final : public Multiport {
 public:
  PortPatterns(PortModel model, ComplexVector weights);

  const PortModel& model() const;

  /// Known only if every pattern states its own.
  std::optional<double> incident_power() const override;
  Outline outline() const override;
  bool is_polarized() const override;
  Fields port_fields(const Directions& directions) const override;
  ComplexMatrix power_matrix() const override;
  std::optional<Positions> port_positions() const override;
  std::optional<ComplexMatrix> reflected_waves(const ComplexMatrix& incident) const override;
  ComplexVector reference_impedances() const override;

 protected:
  Field compute_field(const Directions& directions, double tol) const override;
  Fields compute_batch_field(const Directions& directions, const ComplexMatrix& weights,
                             double tol) const override;
  std::shared_ptr<Multiport> reweighted(ComplexVector weights) const override;

 private:
  struct Shared;
  PortPatterns(std::shared_ptr<Shared> shared, ComplexVector weights);
  std::shared_ptr<Shared> shared_;
};

}  // namespace apertura
