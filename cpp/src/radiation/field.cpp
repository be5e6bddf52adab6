#include "apertura/radiation/field.hpp"

#include <cmath>

#include "radiation/basis.hpp"
#include "radiation/require.hpp"

namespace apertura {
namespace {

ComplexVector circular(const Field& field, double handedness) {
  return (field.theta + Complex(0, handedness) * field.phi) * std::sqrt(0.5);
}

ComplexVector ludwig3(const Field& field, const Directions& directions, bool along_x) {
  ComplexVector result(directions.size());
  detail::for_each_basis(directions, [&](const detail::Basis& basis) {
    const auto theta = field.theta.segment(basis.begin, basis.count).array();
    const auto phi = field.phi.segment(basis.begin, basis.count).array();
    auto out = result.segment(basis.begin, basis.count).array();
    if (along_x) {
      out = theta * basis.cos_phi - phi * basis.sin_phi;
    } else {
      out = theta * basis.sin_phi + phi * basis.cos_phi;
    }
  });
  return result;
}

}  // namespace

ComplexVector project(const Field& field, const Directions& directions, Component component) {
  detail::require_field_size(field, directions.size());
  switch (component) {
    case Component::theta:
      return field.theta;
    case Component::phi:
      return field.phi;
    case Component::rhcp:
      return circular(field, 1);
    case Component::lhcp:
      return circular(field, -1);
    case Component::x:
    case Component::y:
      return ludwig3(field, directions, component == Component::x);
    case Component::total:
      break;
  }
  detail::fail("component 'total' has no phase; choose theta, phi, rhcp, lhcp, x or y");
}

RealVector squared_magnitude(const Field& field, const Directions& directions,
                             Component component) {
  if (component != Component::total) return project(field, directions, component).cwiseAbs2();
  detail::require_field_size(field, directions.size());
  return field.theta.cwiseAbs2() + field.phi.cwiseAbs2();
}

RealVector axial_ratio_db(const Field& field) {
  detail::require_field_size(field, field.theta.size());
  const Eigen::ArrayXd right = circular(field, 1).cwiseAbs();
  const Eigen::ArrayXd left = circular(field, -1).cwiseAbs();
  return 20 * ((right + left) / (right - left).abs()).log10();
}

}  // namespace apertura
