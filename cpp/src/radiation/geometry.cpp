#include "radiation/geometry.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/reduce.hpp"

namespace apertura::detail {
namespace {

struct Box {
  Box(const Positions& points, const Matrix3& frame) : axes(frame) {
    // Measuring from one of the points keeps the digits of far-off coordinates.
    const Vector3 origin = points.row(0);
    const auto [low, high] = bounds_of(points.rows(), [&](Index i) {
      return Vector3(frame.transpose() * (points.row(i).transpose() - origin));
    });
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
  const Vector3 total = sum_over(points.rows(), [&](Index begin, Index end) {
    return Vector3(points.middleRows(begin, end - begin).colwise().sum());
  });
  const Vector3 mean = total / static_cast<double>(points.rows());
  const Matrix3 moments = sum_over(points.rows(), [&](Index begin, Index end) {
    Matrix3 part = Matrix3::Zero();
    for (Index i = begin; i < end; ++i) {
      const Vector3 offset = points.row(i).transpose() - mean;
      part.noalias() += offset * offset.transpose();
    }
    return part;
  });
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
  radius = std::sqrt(largest_of(
      points.rows(), [&](Index i) { return (points.row(i).transpose() - centre).squaredNorm(); }));
}

double radius_about_axis(const Positions& points, const Vector3& centre, const Vector3& axis) {
  return std::sqrt(largest_of(points.rows(), [&](Index i) {
    const Vector3 offset = points.row(i).transpose() - centre;
    return offset.cross(axis).squaredNorm();
  }));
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
