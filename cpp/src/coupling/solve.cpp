#include "apertura/coupling/solve.hpp"

#include "coupling/block_system.hpp"
#include "coupling/lazy.hpp"
#include "coupling/response.hpp"
#include "radiation/require.hpp"

namespace apertura::coupling {
namespace {

using detail::Lazy;
using detail::SharedResponse;
using detail::SharedStructure;

/// What all excitations of one array share.
struct Model {
  Model(SharedStructure structure, SharedResponse response, Method method)
      : structure(std::move(structure)), response(std::move(response)), method(method) {}

  SharedStructure structure;
  SharedResponse response;
  Method method;
  Lazy<double> measured_error;
  Lazy<ComplexMatrix> s;
};

class Solved final : public CoupledArray {
 public:
  Solved(std::shared_ptr<const Model> model, ComplexVector weights)
      : CoupledArray(model->structure->frequency, std::move(weights)), model_(std::move(model)) {}

  Method method() const override { return model_->method; }
  Index basis_size() const override { return response().basis_size(); }

  double error_estimate() const override {
    if (const auto own = response().error_estimate()) return *own;
    return model_->measured_error.get(
        [&] { return detail::measure_error(response(), model_->structure); });
  }

  ComplexMatrix s() const override {
    require_square("a scattering matrix", 1);
    return detail::evaluated(scattering());
  }

  ComplexMatrix z() const override {
    // With R = Re z0, the terminated ports have the impedance Z + z0 = 2 sqrt(R) (1 - S)^-1
    // sqrt(R).
    require_square("an impedance matrix", 2);
    const ComplexVector references = reference_impedances();
    const ComplexVector roots = references.real().cwiseSqrt();
    const auto unit = ComplexMatrix::Identity(port_count(), port_count());
    const detail::Lu rest(detail::evaluated(unit - scattering()));
    ComplexMatrix impedance = detail::identity_matrix(port_count());
    impedance.diagonal() = 2 * roots;
    rest.solve_in_place(impedance);
    impedance.array().colwise() *= roots.array();
    impedance.diagonal() -= references;
    return impedance;
  }

  ComplexMatrix currents() const override {
    detail::require_memory(
        detail::bytes_of(structure().unknowns(), structure().elements()),
        detail::text("holding the currents of ", structure().elements(), " elements"));
    const auto runs = detail::in_columns_of(basis_size(), coefficients());
    if (response().basis().size() == 0) return detail::evaluated(runs);
    return detail::product(detail::Op::none, response().basis(), detail::Op::none, runs);
  }

  Triangles edges() const override {
    return Triangles::Map(structure().surface.edges().data()->data(), structure().unknowns(), 3);
  }

  ComplexMatrix current_density() const override {
    const detail::Surface& surface = structure().surface;
    const auto count = static_cast<Index>(surface.triangles().size());
    const Index elements = structure().elements();
    detail::require_memory(detail::bytes_of(3 * count + surface.unknowns(), elements),
                           detail::text("the current density of ", elements, " elements"));
    const ComplexMatrix amperes = currents();
    ComplexMatrix density(count * elements, 3);
    detail::parallel_for(elements, 1 + 4096 / count, [&](Index begin, Index end) {
      density.middleRows(begin * count, (end - begin) * count).setZero();
      for (Index side = 0; side < 3 * count; ++side) {
        const detail::Share& share = surface.shares()[side];
        if (share.unknown < 0) continue;
        const detail::Triangle& triangle = surface.triangles()[side / 3];
        const Vector3 shape = share.sign * (triangle.centroid() - triangle.corners[side % 3]) /
                              triangle.normal().norm();
        for (Index e = begin; e < end; ++e) {
          const Vector3 turned = structure().placement.pose(e).rotation * shape;
          density.row(e * count + side / 3) += amperes(share.unknown, e) * turned.transpose();
        }
      }
    });
    return density;
  }

  const PortCurrents* port_currents() const override { return response().port_currents(); }
  std::vector<KroneckerFactors> kronecker_factors() const override {
    return response().kronecker_factors();
  }

  std::optional<double> incident_power() const override { return weights().squaredNorm() / 2; }

  Outline outline() const override {
    const detail::Structure& array = structure();
    Outline shape;
    shape.centres.resize(array.elements(), 3);
    for (Index e = 0; e < array.elements(); ++e) {
      shape.centres.row(e) = array.placement.pose(e)(array.surface.centre());
    }
    double radius = array.surface.radius();
    if (array.options.ground) {
      // An element and its image make one part.
      radius += shape.centres.col(2).maxCoeff();
      shape.centres.col(2).setZero();
      shape.front = Vector3::UnitZ();
      shape.edges = {Vector3::UnitZ()};
    }
    // Each copy of the embedded pattern comes from currents all over the array.
    if (method() == Method::embedded) {
      radius +=
          (shape.centres.rowwise() - shape.centres.colwise().mean()).rowwise().norm().maxCoeff();
    }
    shape.degree = array.k() * radius + 1;
    if (steering()) shape.aim = steering()->direction;
    return shape;
  }

  std::shared_ptr<Antenna> at_frequency(double frequency) const override {
    Options options = structure().options;
    options.method = method();
    // The ports keep their phases, as with phase shifters.
    std::optional<Steering> aim = steering();
    if (aim && !aim->frequency) aim->frequency = this->frequency();
    return solve(structure().element, structure().positions, frequency, options)
        ->with_weights(weights(), aim);
  }

  Fields port_fields(const Directions& directions) const override {
    detail::require_room_for_fields(directions.size(), port_count());
    if (directions.size() == 0) {
      return {ComplexMatrix(0, port_count()), ComplexMatrix(0, port_count())};
    }
    response().expect_all_ports();
    return response().port_fields(directions);
  }

  std::optional<Positions> port_positions() const override {
    const std::vector<Port>& ports = structure().element.ports();
    const Index count = structure().element_ports();
    Positions positions(port_count(), 3);
    for (Index i = 0; i < port_count(); ++i) {
      positions.row(i) = structure().placement.pose(i / count)(ports[i % count].position);
    }
    return positions;
  }

  std::optional<ComplexMatrix> reflected_waves(const ComplexMatrix& incident) const override {
    if (method() == Method::embedded) return std::nullopt;
    detail::require_port_count(incident.rows(), port_count());
    detail::require_finite("weights", incident);
    if (incident.cols() == 0) return incident;
    if (incident.cols() < port_count() && port_currents() == nullptr) return reflect(incident);
    return detail::product(detail::Op::none, scattering(), detail::Op::none, incident);
  }

  ComplexVector reference_impedances() const override {
    return structure().z0.replicate(structure().elements(), 1);
  }

 private:
  const detail::Structure& structure() const { return *model_->structure; }
  const detail::Response& response() const { return *model_->response; }

  const ComplexMatrix& coefficients() const {
    return coefficients_.get([&] { return response().coefficients(weights()); });
  }

  /// b = a - sqrt(Re z0) I.
  ComplexMatrix reflect(const ComplexMatrix& incident) const {
    const RealVector roots = reference_impedances().real().cwiseSqrt();
    const ComplexMatrix currents = response().gap_currents(incident);
    return detail::evaluated(incident - currents.cwiseProduct(roots.replicate(1, incident.cols())));
  }

  /// Refuses so many matrices over the ports, with those that finding S takes if it is not known.
  void require_square(const char* name, Index count) const {
    if (model_->s.peek() == nullptr) count = std::max<Index>(count, 4);
    detail::require_memory(detail::bytes_of(port_count(), count * port_count()),
                           detail::text(name, " of ", port_count(), " ports"));
  }

  const ComplexMatrix& scattering() const {
    return model_->s.get([&] {
      require_square("a scattering matrix", 1);
      response().expect_all_ports();
      return reflect(detail::identity_matrix(port_count()));
    });
  }

  std::shared_ptr<Multiport> reweighted(ComplexVector weights) const override {
    return std::make_shared<Solved>(model_, std::move(weights));
  }

  Field compute_field(const Directions& directions, double tol) const override {
    const Fields fields = method() == Method::embedded
                              ? response().fields(directions, weights(), tol)
                              : detail::Radiator(structure(), response().basis())
                                    .fields(directions, coefficients(), tol);
    return {fields.theta, fields.phi};
  }

  Fields compute_batch_field(const Directions& directions, const ComplexMatrix& weights,
                             double tol) const override {
    return response().fields(directions, weights, tol);
  }

  std::shared_ptr<const Model> model_;
  Lazy<ComplexMatrix> coefficients_;
};

std::shared_ptr<CoupledArray> finish(const SharedStructure& structure, SharedResponse response,
                                     Method method) {
  if (method == Method::automatic) method = Method::reduced;
  return std::make_shared<Solved>(std::make_shared<Model>(structure, std::move(response), method),
                                  ComplexVector::Ones(structure->ports()));
}

SharedResponse respond(const SharedStructure& structure) {
  switch (structure->options.method) {
    case Method::full:
      return detail::solve_full(structure);
    case Method::kronecker:
      return detail::solve_kronecker(structure);
    case Method::isolated:
      return detail::solve_isolated(structure);
    case Method::embedded:
      return detail::solve_embedded(structure);
    case Method::automatic:
    case Method::reduced:
      break;
  }
  return detail::solve_reduced(structure, structure->options.tol, detail::Timing::by_cost);
}

}  // namespace

std::shared_ptr<CoupledArray> CoupledArray::with_weights(ComplexVector weights,
                                                         std::optional<Steering> steering) const {
  return std::static_pointer_cast<CoupledArray>(
      Multiport::with_weights(std::move(weights), steering));
}

std::shared_ptr<CoupledArray> CoupledArray::steer(double theta, double phi,
                                                  std::optional<Component> component) const {
  return std::static_pointer_cast<CoupledArray>(Multiport::steer(theta, phi, component));
}

std::shared_ptr<CoupledArray> solve(const Element& element, const Positions& positions,
                                    double frequency, const Options& options) {
  const auto structure =
      std::make_shared<detail::Structure>(element, positions, frequency, options);
  // Before the search for overlaps, which is slow for a huge array.
  if (options.method != Method::isolated && options.method != Method::kronecker) {
    detail::BlockSystem::require_room(structure->placement, options.method == Method::full
                                                                ? structure->unknowns()
                                                                : structure->element_ports());
  }
  structure->check_overlaps();
  structure->review_mesh();
  const detail::SerialBlas serial;
  return finish(structure, respond(structure), options.method);
}

std::shared_ptr<CoupledArray> predict(const Element& element, const Positions& positions,
                                      double frequency, std::vector<KroneckerFactors> factors,
                                      const Options& options) {
  const auto structure =
      std::make_shared<detail::Structure>(element, positions, frequency, options);
  structure->check_overlaps();
  return finish(structure, detail::kronecker_response(structure, std::move(factors)),
                Method::kronecker);
}

std::shared_ptr<CoupledArray> restore(const Element& element, const Positions& positions,
                                      double frequency, const Options& options,
                                      PortCurrents currents) {
  const auto structure =
      std::make_shared<detail::Structure>(element, positions, frequency, options);
  return finish(structure, detail::stored_response(structure, std::move(currents)), options.method);
}

}  // namespace apertura::coupling
