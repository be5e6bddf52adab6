#include "radiation/geometry.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <array>
#include <cmath>

namespace apertura::detail {
namespace {

struct Box {
  Box(const Positions& points, const Matrix3& frame) : axes(frame) {
    // Measuring from one of the points keeps the digits of far-off coordinates.
    const Vector3 origin = points.row(0);
    Vector3 low = Vector3::Zero();
    Vector3 high = Vector3::Zero();
    for (Index i = 1; i < points.rows(); ++i) {
      const Vector3 local = frame.transpose() * (points.row(i).transpose() - origin);
      low = low.cwiseMin(local);
      high = high.cwiseMax(local);
    }
    half_size = (high - low) / 2;
    centre = origin + frame * ((high + low) / 2);
  }

  /// The volume, with flat sides given a token thickness so that areas and lengths compare too.
  double bulk(double thickness) const { return (half_size.array() + thickness).prod(); }

  Matrix3 axes;
  Vector3 half_size;
  Vector3 centre;
};

Matrix3 principal_axes(const Positions& points) {
  const Vector3 mean = points.colwise().mean();
  Matrix3 moments = Matrix3::Zero();
  for (Index i = 0; i < points.rows(); ++i) {
    const Vector3 offset = points.row(i).transpose() - mean;
    moments.noalias() += offset * offset.transpose();
  }
  return Eigen::SelfAdjointEigenSolver<Matrix3>(moments).eigenvectors();
}

Box tight_box(const Positions& points) {
  Box aligned(points, Matrix3::Identity());
  if ((aligned.half_size.array() > 0).count() <= 1) return aligned;
  Box turned(points, principal_axes(points));
  const double thickness = 1e-12 * aligned.half_size.maxCoeff();
  return turned.bulk(thickness) < 0.8 * aligned.bulk(thickness) ? turned : aligned;
}

}  // namespace

Geometry::Geometry(const Positions& points) {
  const Box box = tight_box(points);
  std::array<Index, 3> order{0, 1, 2};
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return box.half_size[a] > box.half_size[b]; });
  for (Index i = 0; i < 3; ++i) {
    axes.col(i) = box.axes.col(order[i]);
    half_size[i] = box.half_size[order[i]];
  }
  centre = box.centre;
  radius = std::sqrt((points.rowwise() - centre.transpose()).rowwise().squaredNorm().maxCoeff());
}

double radius_about_axis(const Positions& points, const Vector3& centre, const Vector3& axis) {
  double largest = 0;
  for (Index i = 0; i < points.rows(); ++i) {
    const Vector3 offset = points.row(i).transpose() - centre;
    largest = std::max(largest, offset.cross(axis).squaredNorm());
  }
  return std::sqrt(largest);
}

Matrix3 frame_with_pole(const Vector3& pole) {
  const Vector3 helper = std::abs(pole.x()) < 0.9 ? Vector3::UnitX() : Vector3::UnitZ();
  Matrix3 frame;
  frame.col(0) = (helper - helper.dot(pole) * pole).normalized();
  frame.col(1) = pole.cross(frame.col(0));
  frame.col(2) = pole;
  return frame;
}

Vector3 cross(const Vector3& a, const Vector3& b) { return a.cross(b); }

}  // namespace apertura::detail
