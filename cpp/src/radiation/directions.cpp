#include "apertura/radiation/directions.hpp"

#include <cmath>

#include "numerics/check.hpp"
#include "numerics/trig_kernel.hpp"
#include "radiation/basis.hpp"

namespace apertura {
namespace {

using Kind = Directions::Data::Kind;

std::shared_ptr<Directions::Data> with_angles(Kind kind, RealVector theta, RealVector phi) {
  detail::require_finite("theta", theta);
  detail::require_finite("phi", phi);
  auto data = std::make_shared<Directions::Data>();
  data->kind = kind;
  data->theta = std::move(theta);
  data->phi = std::move(phi);
  return data;
}

template <class Angles>
void list_angles(Directions::Data& data, const Angles& theta, const Angles& phi) {
  if (theta.size() != phi.size()) {
    detail::fail("theta has ", theta.size(), " angles and phi has ", phi.size(),
                 "; a list needs as many of each");
  }
  data.listed_theta = theta.data();
  data.listed_phi = phi.data();
  data.listed = theta.size();
}

void fill_trig(const RealVector& degrees, RealVector& sin, RealVector& cos) {
  sin.resize(degrees.size());
  cos.resize(degrees.size());
  APERTURA_DISPATCH(sincos_degrees)(degrees.data(), degrees.size(), sin.data(), cos.data());
}

void fill_angles(const Directions::Data& data) {
  if (data.kind == Kind::grid) return;
  std::call_once(data.angles_filled, [&] {
    if (data.kind == Kind::angles) {
      if (data.theta.size() == data.listed) return;
      data.theta = RealVector::Map(data.listed_theta, data.listed);
      data.phi = RealVector::Map(data.listed_phi, data.listed);
      return;
    }
    data.theta.resize(data.vectors.rows());
    data.phi.resize(data.vectors.rows());
    for (Index i = 0; i < data.vectors.rows(); ++i) {
      const Direction direction = Direction::of(data.vectors.row(i));
      data.theta[i] = direction.theta;
      data.phi[i] = direction.phi;
    }
  });
}

}  // namespace

Vector3 Direction::unit_vector() const { return Directions(*this).unit_vectors().row(0); }

Direction Direction::of(const Vector3& vector) {
  const double across = vector.head<2>().norm();
  double phi = across > 0 ? to_degrees(std::atan2(vector.y(), vector.x())) : 0;
  if (phi < 0) phi += 360;
  return {to_degrees(std::atan2(across, vector.z())), phi < 360 ? std::abs(phi) : 0};
}

Directions Directions::grid(RealVector theta, RealVector phi) {
  const auto data = with_angles(Kind::grid, std::move(theta), std::move(phi));
  fill_trig(data->theta, data->sin_theta, data->cos_theta);
  fill_trig(data->phi, data->sin_phi, data->cos_phi);
  return Directions(data);
}

Directions Directions::list(RealVector theta, RealVector phi) {
  const auto data = with_angles(Kind::angles, std::move(theta), std::move(phi));
  list_angles(*data, data->theta, data->phi);
  return Directions(data);
}

Directions Directions::Data::borrow(const Eigen::Map<const RealVector>& theta,
                                    const Eigen::Map<const RealVector>& phi) {
  detail::require_finite("theta", theta);
  detail::require_finite("phi", phi);
  const auto data = std::make_shared<Data>();
  list_angles(*data, theta, phi);
  return Directions(data);
}

Directions Directions::from_vectors(Positions unit_vectors) {
  detail::require_finite("unit_vectors", unit_vectors);
  if (((unit_vectors.rowwise().squaredNorm().array() - 1).abs() > 1e-9).any()) {
    detail::fail("unit_vectors must have length 1; normalise each row");
  }
  auto data = std::make_shared<Data>();
  data->kind = Kind::vectors;
  data->vectors = std::move(unit_vectors);
  return Directions(data);
}

Directions::Directions(Direction direction)
    : Directions(
          list(RealVector::Constant(1, direction.theta), RealVector::Constant(1, direction.phi))) {}

Index Directions::size() const {
  if (data_->kind == Kind::vectors) return data_->vectors.rows();
  return is_grid() ? data_->theta.size() * data_->phi.size() : data_->listed;
}

bool Directions::is_grid() const { return data_->kind == Kind::grid; }

Direction Directions::operator[](Index index) const {
  if (!is_grid()) return {theta()[index], phi()[index]};
  return {data_->theta[index / data_->phi.size()], data_->phi[index % data_->phi.size()]};
}

const RealVector& Directions::theta() const {
  fill_angles(*data_);
  return data_->theta;
}

const RealVector& Directions::phi() const {
  fill_angles(*data_);
  return data_->phi;
}

Positions Directions::unit_vectors() const {
  if (data_->kind == Kind::vectors) return data_->vectors;
  Positions vectors(size(), 3);
  detail::for_each_basis(*this, [&](const detail::Basis& basis) {
    auto rows = vectors.middleRows(basis.begin, basis.count).array();
    rows.col(0) = basis.sin_theta * basis.cos_phi;
    rows.col(1) = basis.sin_theta * basis.sin_phi;
    rows.col(2) = basis.cos_theta;
  });
  return vectors;
}

Directions Directions::slice(Index begin, Index count) const {
  if (begin < 0 || count < 0 || begin + count > size()) {
    detail::fail("cannot take ", count, " directions at ", begin, " from a set of ", size());
  }
  if (data_->kind == Kind::vectors) return from_vectors(data_->vectors.middleRows(begin, count));
  RealVector thetas(count);
  RealVector phis(count);
  for (Index i = 0; i < count; ++i) {
    const Direction direction = (*this)[begin + i];
    thetas[i] = direction.theta;
    phis[i] = direction.phi;
  }
  return list(std::move(thetas), std::move(phis));
}

}  // namespace apertura
