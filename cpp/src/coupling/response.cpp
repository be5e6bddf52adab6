#include "coupling/response.hpp"

#include <algorithm>

#include "numerics/check.hpp"

namespace apertura::detail {

ComplexMatrix Response::gap_currents(const ComplexMatrix& incident) const {
  ComplexMatrix gaps = structure().surface.port_gaps().transpose().cast<Complex>();
  if (basis_.size() > 0) gaps = product(Op::none, gaps, Op::none, basis_);
  if (port_currents() != nullptr) {
    return product(Op::none, for_each_element(gaps, port_currents()->coefficients), Op::none,
                   incident);
  }
  ComplexMatrix currents(incident.rows(), incident.cols());
  const Index batch = std::max<Index>(64, 20000000 / (basis_size() * structure().elements()));
  for (Index first = 0; first < incident.cols(); first += batch) {
    const Index count = std::min(batch, incident.cols() - first);
    currents.middleCols(first, count) =
        for_each_element(gaps, coefficients(incident.middleCols(first, count)));
  }
  return currents;
}

Fields Response::fields(const Directions& directions, const ComplexMatrix& incident,
                        double tol) const {
  return Radiator(structure(), basis_).fields(directions, coefficients(incident), tol);
}

Fields Response::port_fields(const Directions& directions) const {
  if (port_currents() != nullptr) {
    return Radiator(structure(), basis_).fields(directions, port_currents()->coefficients, 0);
  }
  const Index ports = structure().ports();
  require_memory(bytes_of(ports, ports), text("driving each of ", ports, " ports"));
  return fields(directions, identity_matrix(ports), 0);
}

}  // namespace apertura::detail
