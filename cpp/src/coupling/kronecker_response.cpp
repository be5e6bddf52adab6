// The Kronecker prediction as an array's response: its two line arrays, and its lattice.
#include <cmath>

#include "coupling/response.hpp"
#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {
namespace {

using coupling::KroneckerFactors;

const Lattice& rectangle_of(const Structure& structure) {
  const std::optional<Lattice>& lattice = structure.placement.lattice();
  const char* fault = nullptr;
  if (!structure.placement.is_turned_alike()) {
    fault = "the elements are turned differently";
  } else if (!lattice) {
    fault = "the positions are not on a plane lattice, or not at one height over the ground";
  } else if (lattice->sizes[0] * lattice->sizes[1] != structure.elements()) {
    fault = "the positions leave sites of their lattice empty";
  } else if (std::min(lattice->sizes[0], lattice->sizes[1]) > 1 &&
             std::abs(lattice->steps[0].normalized().dot(lattice->steps[1].normalized())) > 1e-3) {
    fault = "the lattice is skewed";
  } else {
    return *lattice;
  }
  fail("method \"kronecker\" needs a full rectangular lattice of equal elements, but ", fault,
       "; use method=\"auto\"");
}

Positions line_of(const Lattice& lattice, int axis) {
  const Index count = lattice.sizes[axis];
  return RealVector::LinSpaced(count, 0, static_cast<double>(count - 1))
      .lazyProduct(lattice.steps[axis].transpose());
}

/// The currents of elements at `offsets` from the first one, a column per port.
ComplexMatrix solve_line(const Structure& array, const Positions& offsets) {
  coupling::Options options = array.options;
  if (!options.rotations.empty()) options.rotations.resize(offsets.rows());
  const auto line = std::make_shared<Structure>(
      array.element, offsets.rowwise() + array.positions.row(0), array.frequency, options);
  // Well below the error of the prediction itself.
  const SharedResponse response = line->elements() == 1 ? solve_isolated(line)
                                  : line->elements() * line->unknowns() <= 800
                                      ? solve_full(line)
                                      : solve_reduced(line, options.tol, Timing::on_demand);
  const ComplexMatrix solved = response->coefficients(identity_matrix(line->ports()));
  return response->basis().size() > 0 ? for_each_element(response->basis(), solved) : solved;
}

}  // namespace

class KroneckerResponse final : public Response {
 public:
  KroneckerResponse(const SharedStructure& structure, std::vector<KroneckerFactors> factors)
      : Response(structure, {}), lattice_(rectangle_of(*structure)), factors_(std::move(factors)) {
    for (const auto site : lattice_.indices.rowwise()) {
      sites_.push_back(site[0] * lattice_.sizes[1] + site[1]);
    }
  }

  ComplexMatrix coefficients(const ComplexMatrix& incident) const override {
    const Index unknowns = structure().unknowns();
    require_memory(bytes_of(unknowns * structure().elements(), incident.cols() + 3),
                   text("holding the currents of ", incident.cols(), " excitations"));
    ComplexMatrix result(unknowns * structure().elements(), incident.cols());
    for_each_excitation(incident, nullptr, [&](Index j, const ComplexMatrix& currents) {
      result.col(j) = currents.reshaped();
    });
    return result;
  }

  ComplexMatrix gap_currents(const ComplexMatrix& incident) const override {
    const RealMatrix& gaps = structure().surface.port_gaps();
    std::vector<Index> crossed;
    for (Index m = 0; m < gaps.rows(); ++m) {
      if (!gaps.row(m).isZero(0)) crossed.push_back(m);
    }
    const RealMatrix signs = gaps(crossed, Eigen::all);
    ComplexMatrix result(incident.rows(), incident.cols());
    for_each_excitation(incident, &crossed, [&](Index j, const ComplexMatrix& currents) {
      result.col(j) = real_product(Op::transpose, signs, currents).reshaped();
    });
    return result;
  }

  Fields fields(const Directions& directions, const ComplexMatrix& incident,
                double tol) const override {
    if (incident.cols() < 8) return Response::fields(directions, incident, tol);
    return in_slices(directions, incident.cols(), incident.rows(), [&](const Directions& slice) {
      const Fields ports = port_fields(slice);
      return Fields{product(Op::none, ports.theta, Op::none, incident),
                    product(Op::none, ports.phi, Op::none, incident)};
    });
  }

  Fields port_fields(const Directions& directions) const override {
    return in_slices(directions, structure().ports(), 8 * structure().unknowns(),
                     [&](const Directions& slice) { return fields_from_factors(slice); });
  }

  std::vector<KroneckerFactors> kronecker_factors() const override { return factors_; }

 private:
  /// Hands each excitation's currents to `use`, with a column per element.
  void for_each_excitation(const ComplexMatrix& incident, const std::vector<Index>* unknowns,
                           const std::function<void(Index, const ComplexMatrix&)>& use) const {
    const Index ports = structure().element_ports();
    parallel_for(incident.cols(), 1, [&](Index j, Index) {
      ComplexMatrix sum;
      ComplexVector weights(structure().elements());
      for (Index p = 0; p < ports; ++p) {
        for (Index e = 0; e < weights.size(); ++e) weights[sites_[e]] = incident(e * ports + p, j);
        const ComplexMatrix part = unknowns != nullptr ? factors_[p].currents_of(weights, *unknowns)
                                                       : factors_[p].currents(weights);
        sum = p == 0 ? part : sum + part;
      }
      use(j, sum(Eigen::all, sites_));
    });
  }

  Fields fields_from_factors(const Directions& directions) const {
    const Structure& array = structure();
    const Index ports = array.element_ports();
    const Index corner = std::find(sites_.begin(), sites_.end(), 0) - sites_.begin();
    const Fields own = Radiator(array, basis()).element_fields(directions, corner);
    const ComplexMatrix x_phases = phase_factors(directions, line_of(lattice_, 0), array.k());
    const ComplexMatrix y_phases = phase_factors(directions, line_of(lattice_, 1), array.k());
    Fields fields{ComplexMatrix(directions.size(), array.ports()),
                  ComplexMatrix(directions.size(), array.ports())};
    const SerialBlas serial;
    parallel_for(directions.size(), 8, [&](Index begin, Index end) {
      ComplexMatrix patterns(array.unknowns(), 2);
      for (Index d = begin; d < end; ++d) {
        patterns << own.theta.row(d).transpose(), own.phi.row(d).transpose();
        for (Index p = 0; p < ports; ++p) {
          const ComplexMatrix both =
              factors_[p].port_fields(patterns, x_phases.row(d), y_phases.row(d));
          for (Index e = 0; e < array.elements(); ++e) {
            const auto site = lattice_.indices.row(e);
            fields.theta(d, e * ports + p) = both(site[0], site[1]);
            fields.phi(d, e * ports + p) = both(site[0], site[1] + lattice_.sizes[1]);
          }
        }
      }
    });
    return fields;
  }

  const Lattice& lattice_;
  std::vector<KroneckerFactors> factors_;
  /// ix * ny + iy of each element.
  std::vector<Index> sites_;
};

SharedResponse kronecker_response(const SharedStructure& structure,
                                  std::vector<KroneckerFactors> factors) {
  const auto [nx, ny] = rectangle_of(*structure).sizes;
  if (static_cast<Index>(factors.size()) != structure->element_ports()) {
    fail("factors has ", factors.size(), " entries; give one for each of the element's ",
         structure->element_ports(), " ports");
  }
  for (const KroneckerFactors& given : factors) {
    if (given.nx() != nx || given.ny() != ny || given.isolated().size() != structure->unknowns()) {
      fail("factors is for ", given.nx(), " x ", given.ny(), " elements of ",
           given.isolated().size(), " currents, but the array has ", nx, " x ", ny, " elements of ",
           structure->unknowns());
    }
  }
  return std::make_shared<KroneckerResponse>(structure, std::move(factors));
}

SharedResponse solve_kronecker(const SharedStructure& structure) {
  const Lattice& lattice = rectangle_of(*structure);
  const auto [nx, ny] = lattice.sizes;
  const Index ports = structure->element_ports();
  require_memory(bytes_of(3 * structure->unknowns() * ports, nx * nx + ny * ny),
                 "the currents of the two line arrays");
  const ComplexMatrix isolated = solve_line(*structure, Positions::Zero(1, 3));
  const ComplexMatrix row = solve_line(*structure, line_of(lattice, 0));
  const ComplexMatrix column = solve_line(*structure, line_of(lattice, 1));
  std::vector<KroneckerFactors> factors;
  factors.reserve(ports);
  for (Index p = 0; p < ports; ++p) {
    factors.emplace_back(isolated.col(p), row(Eigen::all, Eigen::seqN(p, nx, ports)),
                         column(Eigen::all, Eigen::seqN(p, ny, ports)),
                         structure->options.regularization);
  }
  return kronecker_response(structure, std::move(factors));
}

}  // namespace apertura::detail
