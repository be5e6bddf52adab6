#include "array/rotated.hpp"

#include <cmath>

#include "apertura/array/elements.hpp"
#include "apertura/radiation/sampled_pattern.hpp"

namespace apertura::detail {
namespace {

const ElementModel* model_of(const Antenna& element) {
  const auto* analytic = dynamic_cast<const elements::Element*>(&element);
  return analytic != nullptr ? &analytic->model() : nullptr;
}

/// A turn about z only shifts phi, and so keeps a grid a grid.
Directions shifted_in_phi(const Directions& directions, const Matrix3& rotation) {
  const RealVector phi =
      directions.phi().array() - to_degrees(std::atan2(rotation(1, 0), rotation(0, 0)));
  return directions.is_grid() ? Directions::grid(directions.theta(), phi)
                              : Directions::list(directions.theta(), phi);
}

}  // namespace

const ElementModel* formula_of(const Antenna& element) {
  return is_isotropic(element) ? nullptr : model_of(element);
}

bool is_isotropic(const Antenna& element) {
  const ElementModel* model = model_of(element);
  return model != nullptr && model->kind == ElementKind::isotropic;
}

void add_fields(const ElementModel& model, const SourceGroups& groups, const Basis& basis,
                Complex* e_theta, Complex* e_phi) {
  const auto kernel = APERTURA_DISPATCH(add_element_fields);
  kernel(model, groups, basis.trig(), reinterpret_cast<double*>(e_theta),
         reinterpret_cast<double*>(e_phi));
}

Field rotated_field(const ElementModel& model, const Matrix3& rotation,
                    const Directions& directions) {
  Field field{ComplexVector(directions.size()), ComplexVector(directions.size())};
  for_each_basis(directions, [&](const Basis& basis) {
    field.theta.segment(basis.begin, basis.count).setZero();
    field.phi.segment(basis.begin, basis.count).setZero();
    add_fields(model, {rotation.data(), 1}, basis, &field.theta[basis.begin],
               &field.phi[basis.begin]);
  });
  return field;
}

Field rotated_field(const Antenna& element, const Matrix3& rotation, const Directions& directions,
                    double tol) {
  if (const ElementModel* model = formula_of(element)) {
    return rotated_field(*model, rotation, directions);
  }
  if (rotation == Matrix3::Identity()) return element.field(directions, tol);
  if (rotation.col(2) == Vector3::UnitZ()) {
    return element.field(shifted_in_phi(directions, rotation), tol);
  }
  if (const auto* sampled = dynamic_cast<const SampledPattern*>(&element);
      sampled != nullptr && sampled->is_polarized()) {
    return sampled->rotated_field(directions, rotation);
  }
  const Directions local =
      Directions::from_vectors(directions.unit_vectors().lazyProduct(rotation));
  Field field = element.field(local, tol);
  if (!element.is_polarized()) {
    carry_in_theta(directions, field.theta);
    return field;
  }
  for_each_basis(directions, [&](const Basis& basis) {
    // The element's phi_hat is sine theta_hat + cosine phi_hat of the global frame.
    const Basis own(local, basis.begin, basis.count);
    const Block sine = own.cos_phi * basis.along_theta(rotation.col(1)) -
                       own.sin_phi * basis.along_theta(rotation.col(0));
    const Block cosine = own.cos_phi * basis.along_phi(rotation.col(1)) -
                         own.sin_phi * basis.along_phi(rotation.col(0));
    const ComplexBlock theta = field.theta.segment(basis.begin, basis.count);
    const ComplexBlock phi = field.phi.segment(basis.begin, basis.count);
    field.theta.segment(basis.begin, basis.count) = cosine * theta + sine * phi;
    field.phi.segment(basis.begin, basis.count) = cosine * phi - sine * theta;
  });
  return field;
}

void carry_in_theta(const Directions& directions, Eigen::Ref<ComplexVector> values) {
  if (directions.data().kind == Directions::Data::Kind::vectors) return;
  if (directions.size() == 0) return;
  if (directions.theta().minCoeff() >= 0 && directions.theta().maxCoeff() <= 180) return;
  for_each_basis(directions, [&](const Basis& basis) {
    for (Index i = 0; i < basis.count; ++i) {
      if (basis.sin_theta[i] < 0) values[basis.begin + i] *= -1;
    }
  });
}

}  // namespace apertura::detail
