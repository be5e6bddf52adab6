// The evaluation of a SphereSpline.
#include <algorithm>
#include <array>

#include "numerics/parallel.hpp"
#include "radiation/basis.hpp"
#include "radiation/sphere_spline.hpp"

namespace apertura::detail {

/// Whether the samples that bound the point are all there. On a grid line, two are enough.
bool SphereSpline::is_complete(const SplinePoint& point) const {
  constexpr double on_line = 1e-6;
  for (Index i = point.row_t > 1 - on_line; i <= (point.row_t > on_line); ++i) {
    for (Index j = point.column_t > 1 - on_line; j <= (point.column_t > on_line); ++j) {
      if (missing_(row_sources_[static_cast<std::size_t>(point.row->sample + i)],
                   column_sources_[static_cast<std::size_t>(point.column->sample + j)])) {
        return false;
      }
    }
  }
  return true;
}

inline bool SphereSpline::locate(double theta, double phi, SplinePoint& point) const {
  theta = wrapped(theta, theta_start_);
  if (is_folded_ && theta < -slack) return false;
  phi = wrapped(phi, phi_start_);
  point.row = theta_.find(theta);
  point.column = phi_.find(phi);
  if (point.row == nullptr || point.column == nullptr) return false;
  point.row_t = SplineAxis::local(*point.row, theta);
  point.column_t = SplineAxis::local(*point.column, phi);
  return missing_.size() == 0 || is_complete(point);
}

/// The other names of a direction: beyond a pole, or any phi at a pole.
bool SphereSpline::locate_elsewhere(double theta, double phi, SplinePoint& point) const {
  Complex turn = mirror_sign_;
  if (!locate(-theta, phi + 180, point)) {
    if (std::abs(wrapped(2 * theta, -180)) > slack || !locate(theta, phi_start_, point))
      return false;
    const double angle = to_radians(phi - phi_start_) * std::cos(to_radians(theta));
    turn = mirror_sign_ < 0 ? std::polar(1.0, angle) : 1.0;
  }
  turn *= Complex(point.cosine, point.sine);
  point.cosine = turn.real();
  point.sine = turn.imag();
  return true;
}

void SphereSpline::evaluate_points(const TurnedAngles& angles, Index count, double outside,
                                   Complex* e_theta, Complex* e_phi) const {
  std::array<SplinePoint, block_size> points;
  std::size_t found = 0;
  const double last = is_folded_ ? theta_range().second + slack : 180;
  for (Index n = 0; n < count; ++n) {
    const double theta = angles.theta[n];
    SplinePoint& point = points[found];
    point.cosine = angles.cosine[n];
    point.sine = angles.sine[n];
    point.target = n;
    const bool is_behind = theta > last && theta <= 180;
    if (!is_behind &&
        (locate(theta, angles.phi[n], point) || locate_elsewhere(theta, angles.phi[n], point))) {
      ++found;
    } else {
      e_theta[n] = e_phi[n] = {outside, outside};
    }
  }
  APERTURA_DISPATCH(spline_points)
  (nodes_.data(), nodes_.cols(), points.data(), static_cast<Count>(found),
   reinterpret_cast<double*>(e_theta), reinterpret_cast<double*>(e_phi));
}

void SphereSpline::evaluate_grid(const Directions& directions, double outside, Field& field) const {
  const RealVector& theta = directions.theta();
  const Index columns = directions.phi().size();
  std::array<std::vector<SplineTaps>, 2> across;
  for (std::size_t side = 0; side < 2; ++side) {
    if (side == 1 && theta.minCoeff() >= 0 && theta.maxCoeff() <= 180) break;
    across[side].reserve(static_cast<std::size_t>(columns));
    for (const double given : directions.phi()) {
      const double phi = wrapped(given + (side == 1 ? 180 : 0), phi_start_);
      across[side].push_back(SplineAxis::taps(*phi_.find(phi), phi));
    }
  }
  parallel_for(theta.size(), 1 + 16384 / columns, [&](Index begin, Index end) {
    RealVector line(nodes_.cols());
    for (Index i = begin; i < end; ++i) {
      const double angle = wrapped(theta[i], theta_start_);
      const SplinePiece* piece = theta_.find(std::abs(angle));
      if (piece == nullptr) {
        field.theta.segment(i * columns, columns).setConstant({outside, outside});
        field.phi.segment(i * columns, columns).setConstant({outside, outside});
        continue;
      }
      const bool is_mirrored = angle < -slack;
      SplineTaps down = SplineAxis::taps(*piece, std::abs(angle));
      for (double& weight : down.weights) weight *= is_mirrored ? mirror_sign_ : 1;
      APERTURA_DISPATCH(spline_row)
      (nodes_.data(), nodes_.cols(), down, across[is_mirrored ? 1 : 0].data(), columns, line.data(),
       reinterpret_cast<double*>(&field.theta[i * columns]),
       reinterpret_cast<double*>(&field.phi[i * columns]));
    }
  });
}

Field SphereSpline::evaluate_turned(const Directions& directions, const Matrix3& frame,
                                    double outside) const {
  Field field{ComplexVector(directions.size()), ComplexVector(directions.size())};
  for_each_basis(directions, [&](const Basis& basis) {
    Eigen::Array<double, block_size, 4> values;
    const TurnedAngles turned{&values(0, 0), &values(0, 1), &values(0, 2), &values(0, 3)};
    APERTURA_DISPATCH(turn_angles)(basis.trig(), frame.data(), turned);
    if (mirror_sign_ > 0) {
      values.col(2).setZero();
      values.col(3).setOnes();
    }
    evaluate_points(turned, basis.count, outside, &field.theta[basis.begin],
                    &field.phi[basis.begin]);
  });
  return field;
}

Field SphereSpline::evaluate(const Directions& directions, double outside) const {
  using Kind = Directions::Data::Kind;
  const Directions::Data& data = directions.data();
  if (data.kind == Kind::vectors) return evaluate_turned(directions, Matrix3::Identity(), outside);
  Field field{ComplexVector(directions.size()), ComplexVector(directions.size())};
  // Mixing whole rows first pays once a row of the grid touches a fair share of the nodes.
  if (data.kind == Kind::grid && is_band() && is_folded_ && data.theta.size() > 1 &&
      40 * data.phi.size() > nodes_.cols()) {
    evaluate_grid(directions, outside, field);
    return field;
  }
  const RealVector& theta = directions.theta();
  const RealVector& phi = directions.phi();
  parallel_for(directions.size(), 16 * block_size, [&](Index begin, Index end) {
    Eigen::Array<double, block_size, 4> values;
    const TurnedAngles angles{&values(0, 0), &values(0, 1), &values(0, 2), &values(0, 3)};
    values.col(2).setZero();
    values.col(3).setOnes();
    for (Index first = begin; first < end; first += block_size) {
      const Index count = std::min(block_size, end - first);
      for (Index n = 0, i = first; n < count; ++n, ++i) {
        angles.theta[n] = theta[data.kind == Kind::grid ? i / phi.size() : i];
        angles.phi[n] = phi[data.kind == Kind::grid ? i % phi.size() : i];
      }
      evaluate_points(angles, count, outside, &field.theta[first], &field.phi[first]);
    }
  });
  return field;
}

}  // namespace apertura::detail
