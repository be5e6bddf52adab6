// The two kinds of pattern multiplication that the solvers are compared with.
#include "coupling/projection.hpp"
#include "coupling/response.hpp"
#include "coupling/sampling.hpp"
#include "numerics/check.hpp"

namespace apertura::detail {
namespace {

class IsolatedResponse final : public Response {
 public:
  IsolatedResponse(const SharedStructure& structure, ComplexMatrix basis,
                   std::vector<ComplexMatrix> feeds)
      : Response(structure, std::move(basis)), feeds_(std::move(feeds)) {}

  ComplexMatrix coefficients(const ComplexMatrix& incident) const override {
    return apply_feeds(structure().placement, feeds_, incident);
  }

 private:
  std::vector<ComplexMatrix> feeds_;
};

class EmbeddedResponse final : public Response {
 public:
  EmbeddedResponse(const SharedStructure& structure, const Response& coupled, Index centre)
      : Response(structure, coupled.basis()),
        offsets_(structure->positions.rowwise() - structure->positions.row(centre),
                 structure->frequency) {
    const Index ports = structure->element_ports();
    ComplexMatrix incident = ComplexMatrix::Zero(structure->ports(), ports);
    incident.middleRows(centre * ports, ports).setIdentity();
    central_ = coupled.coefficients(incident);
  }

  ComplexMatrix coefficients(const ComplexMatrix& /*incident*/) const override {
    fail("method \"embedded\" gives patterns only, with no currents or scattering matrix; use ",
         "method=\"auto\" for those");
  }

  Fields fields(const Directions& directions, const ComplexMatrix& incident,
                double tol) const override {
    const Fields central = Radiator(structure(), basis()).fields(directions, central_, tol);
    Fields sum{ComplexMatrix::Zero(directions.size(), incident.cols()),
               ComplexMatrix::Zero(directions.size(), incident.cols())};
    for (Index p = 0; p < central_.cols(); ++p) {
      const ComplexMatrix weights =
          incident(Eigen::seqN(p, structure().elements(), central_.cols()), Eigen::all);
      const ComplexMatrix factors = offsets_.evaluate(weights, directions, std::max(tol, 1e-11));
      sum.theta += central.theta.col(p).asDiagonal() * factors;
      sum.phi += central.phi.col(p).asDiagonal() * factors;
    }
    return sum;
  }

 private:
  PointSum offsets_;
  ComplexMatrix central_;
};

}  // namespace

SharedResponse solve_isolated(const SharedStructure& structure) {
  std::vector<ComplexMatrix> currents = isolated_currents(*structure, structure->factor_levels());
  ComplexMatrix basis(structure->unknowns(), 0);
  for (const ComplexMatrix& of_level : currents) extend_basis(basis, of_level);
  for (ComplexMatrix& of_level : currents)
    of_level = product(Op::adjoint, basis, Op::none, of_level);
  return std::make_shared<IsolatedResponse>(structure, std::move(basis), std::move(currents));
}

SharedResponse solve_embedded(const SharedStructure& structure) {
  const Placement& placement = structure->placement;
  if (!placement.is_turned_alike() || placement.level_count() > 1) {
    fail("method \"embedded\" uses one pattern for all elements, so they must be turned alike ",
         "and stand at one height over a ground; use method=\"auto\"");
  }
  const Positions& positions = structure->positions;
  const RealVector distances = (positions.rowwise() - positions.colwise().mean()).rowwise().norm();
  // The first of those that are equally central, whatever the rounding.
  Index centre = 0;
  const double least = distances.minCoeff() + 1e-9 * distances.maxCoeff();
  while (distances[centre] > least) ++centre;
  const SharedResponse coupled =
      solve_reduced(structure, structure->options.tol, Timing::on_demand);
  return std::make_shared<EmbeddedResponse>(structure, *coupled, centre);
}

}  // namespace apertura::detail
