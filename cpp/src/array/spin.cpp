#include "array/spin.hpp"

#include <algorithm>
#include <cmath>

#include "array/rotated.hpp"

namespace apertura::detail {

Index spin_count(const Arrangement& array) {
  const ElementModel* model = formula_of(*array.element);
  if (model == nullptr || model->kind == ElementKind::three_gpp) return 0;
  const Vector3 boresight = array.groups[0].rotation.col(2);
  const auto is_tilted = [&](const Group& group) {
    return (group.rotation.col(2) - boresight).norm() > 1e-14;
  };
  if (std::any_of(array.groups.begin(), array.groups.end(), is_tilted)) return 0;
  // The polarisation has one harmonic. Currents out to radius a add J_m(ka) <= (ka / 2)^m / m!.
  const double half_size = pi / 2 * std::hypot(model->length_waves, model->width_waves);
  Index harmonics = 1;
  for (double next = half_size; next > 1e-13; next *= half_size / static_cast<double>(harmonics)) {
    ++harmonics;
  }
  return 2 * harmonics + 1;
}

Matrix3 spin_rotation(const Arrangement& array, Index index, Index count) {
  const double angle = 2 * pi * static_cast<double>(index) / static_cast<double>(count);
  Matrix3 turn;
  turn << std::cos(angle), -std::sin(angle), 0, std::sin(angle), std::cos(angle), 0, 0, 0, 1;
  return array.groups[0].rotation * turn;
}

RealVector spin_shares(const Arrangement& array, Index index, Index count) {
  const Matrix3 sample = spin_rotation(array, index, count);
  const auto n = static_cast<double>(count);
  RealVector shares(array.size());
  for (Index i = 0; i < shares.size(); ++i) {
    const Vector3 own = array.rotation_of(i).col(0);
    const double half = std::atan2(own.dot(sample.col(1)), own.dot(sample.col(0))) / 2;
    shares[i] = half == 0 ? 1 : std::sin(n * half) / (n * std::sin(half));  // Dirichlet's kernel
  }
  return shares;
}

}  // namespace apertura::detail
