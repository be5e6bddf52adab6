#include "array/array_power.hpp"

#include <algorithm>
#include <cmath>

#include "array/pair_sum.hpp"
#include "array/rotated.hpp"
#include "array/spin.hpp"
#include "radiation/require.hpp"
#include "radiation/sphere_integral.hpp"
#include "radiation/sum/sources.hpp"

namespace apertura::detail {
namespace {

constexpr double wanted_error = 3e-7;

/// Quadrature is never quicker than this, so a shorter sum over pairs needs no comparison.
constexpr double shortest_quadrature_seconds = 5e-5;

/// The power of the distance from its horizon by which an element's field vanishes there.
double edge_order(const Antenna& element) {
  const ElementModel* model = formula_of(element);
  if (model == nullptr || model->kind == ElementKind::patch) return 0;
  if (model->kind == ElementKind::dipole_over_ground) return model->axis[2] == 0 ? 1 : 0;
  return model->exponent;
}

/// The directions of all the rules that quadrature will try.
double expected_directions(const SphereRule& rule, const Arrangement& array) {
  const double smooth = rule.size(1) + rule.size(1.15);
  if (has_kinks(*array.element)) return std::max(2 * smooth, array.groups.size() > 1 ? 5e6 : 1e6);
  if (rule.follows_edges()) return smooth;
  // Edges through the panels leave an error near 0.05 step^(order + 1.5).
  const double step = std::pow(wanted_error / 0.05, 1 / (edge_order(*array.element) + 1.5));
  return std::max(2 * smooth, 100 / (step * step));
}

double seconds_per_direction(const Arrangement& array) {
  const double element = field_seconds(*array.element);
  const double thickness = array.cloud().geometry().half_size[2] / wavelength(array.frequency);
  const double transform = array.cloud().lattice() ? 4e-8 : 1e-7 * (1 + 10 * thickness);
  double seconds = 2e-8;
  for (const Group& group : array.groups) {
    const double direct = 7e-10 * static_cast<double>(group.members.size());
    seconds += group.points ? 1e-8 + element + std::min(direct, transform) : (element + direct) / 2;
  }
  const auto spins = static_cast<double>(spin_count(array));
  return spins > 0 ? std::min(seconds, spins * (3e-8 + transform)) : seconds;
}

double quadrature_seconds(const SphereRule& rule, const Arrangement& array) {
  return expected_directions(rule, array) * seconds_per_direction(array);
}

/// An array of arrays as one array of their elements, if that is not too large.
std::shared_ptr<Array> flattened(const Array& outer) {
  const Arrangement& arrangement = outer.arrangement();
  const auto* inner = dynamic_cast<const Array*>(outer.element().get());
  if (inner == nullptr || outer.port_count() * inner->port_count() > (1 << 22)) return nullptr;
  const Index size = inner->port_count();
  const std::vector<Matrix3>& own = inner->rotations();
  const bool is_alike = arrangement.groups.size() == 1 && own.size() <= 1;
  Positions positions(outer.port_count() * size, 3);
  require_memory(200 * static_cast<double>(positions.rows()), "the power of these subarrays");
  ComplexVector weights(positions.rows());
  std::vector<Matrix3> rotations(is_alike ? 1 : positions.rows());
  for (Index n = 0; n < positions.rows(); ++n) {
    const Matrix3& turn = arrangement.rotation_of(n / size);
    positions.row(n) =
        outer.positions().row(n / size) + inner->positions().row(n % size) * turn.transpose();
    weights[n] = outer.weights()[n / size] * inner->weights()[n % size];
    if (is_alike && n > 0) continue;
    rotations[n] = own.empty() ? turn : turn * own[own.size() > 1 ? n % size : 0];
  }
  return std::make_shared<Array>(
      std::make_shared<Arrangement>(std::move(positions), outer.frequency(), inner->element(),
                                    std::move(rotations)),
      std::move(weights));
}

/// The elements that are driven, if many are not and the rest cannot use a lattice.
std::shared_ptr<Array> driven_part(const Array& array) {
  const Arrangement& whole = array.arrangement();
  const auto is_idle = array.weights().array() == Complex(0);
  if (8 * is_idle.count() < whole.size() || (whole.groups.size() == 1 && whole.cloud().lattice()))
    return nullptr;
  std::vector<Index> driven;
  std::vector<Matrix3> rotations;
  for (Index n = 0; n < whole.size(); ++n) {
    if (is_idle[n]) continue;
    driven.push_back(n);
    if (rotations.size() < whole.rotations.size()) rotations.push_back(whole.rotation_of(n));
  }
  return std::make_shared<Array>(
      std::make_shared<Arrangement>(whole.positions()(driven, Eigen::all), whole.frequency,
                                    whole.element, std::move(rotations)),
      array.weights()(driven));
}

double accept_pairs(const PairSum::Power& power) {
  const double error = std::isfinite(power.watts) ? power.error : 0;
  return accept({ComplexMatrix::Constant(1, 1, power.watts), error, error <= 1e-6})(0, 0).real();
}

}  // namespace

double radiated_power(const Array& array) {
  const Arrangement& arrangement = array.arrangement();
  if (array.port_count() == 1) {
    return array.element()->radiated_power() * array.weights().squaredNorm();
  }
  if (const auto driven = driven_part(array)) return driven->radiated_power();
  PairSum pairs(arrangement);
  std::optional<PairSum::Power> by_pairs;
  if (pairs.seconds() < shortest_quadrature_seconds) by_pairs = pairs.power(array.weights());
  if (by_pairs && by_pairs->error < wanted_error) return by_pairs->watts;

  const SphereRule rule({array.outline()}, wavenumber(array.frequency()));
  const double quadrature = quadrature_seconds(rule, arrangement);
  if (const auto flat = flattened(array)) {
    if (PairSum(flat->arrangement()).seconds() < std::min(pairs.seconds(), quadrature)) {
      return flat->radiated_power();
    }
  }
  // Where one method misses the tolerance, the other is worth this long.
  const double patience = 20 + 5 * std::min(pairs.seconds(), quadrature);
  if (!by_pairs && pairs.seconds() < quadrature) by_pairs = pairs.power(array.weights());
  if (by_pairs && (by_pairs->error < wanted_error || quadrature > patience)) {
    return accept_pairs(*by_pairs);
  }
  const SphereIntegral integral = mutual_power(array, array, rule);
  if (!integral.converged && integral.value.allFinite()) {
    if (!by_pairs && pairs.seconds() < patience) by_pairs = pairs.power(array.weights());
    if (by_pairs && by_pairs->error < integral.error) return accept_pairs(*by_pairs);
  }
  return accept(integral)(0, 0).real();
}

ComplexMatrix power_matrix(const Array& array) {
  const Arrangement& arrangement = array.arrangement();
  const auto ports = static_cast<double>(array.port_count());
  require_memory(20 * ports * ports, text("the power matrix of ", ports, " elements"));
  PairSum pairs(arrangement);
  const SphereRule rule({array.outline()}, wavenumber(array.frequency()));
  const double per_direction =
      ports * (1e-8 + 4e-10 * ports) +
      static_cast<double>(arrangement.groups.size()) * field_seconds(*array.element());
  const double directions = expected_directions(rule, arrangement);
  // Quadrature gives up early for many ports, so for a rough integrand it is the last resort.
  const bool is_smooth = rule.follows_edges() && !has_kinks(*array.element());
  const bool may_converge = is_smooth || directions * ports < IntegrationOptions().most_directions;
  if (std::isinf(pairs.seconds()) ||
      (may_converge && directions * per_direction < pairs.seconds())) {
    return array.Multiport::power_matrix();
  }
  ComplexMatrix matrix = pairs.matrix();
  return accept({std::move(matrix), pairs.error(), !(pairs.error() > 1e-6)});
}

}  // namespace apertura::detail
