#include "coupling/triangle.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "numerics/quadrature.hpp"

namespace apertura::detail {
namespace {

/// Whether the foot of `point` on the plane of the triangle lies inside it.
bool is_above(const Triangle& triangle, const Vector3& normal, const Vector3& point) {
  for (int i = 0; i < 3; ++i) {
    const Vector3& from = triangle.corners[i];
    if ((triangle.corners[(i + 1) % 3] - from).cross(point - from).dot(normal) < 0) return false;
  }
  return true;
}

/// The distance between two segments if it is reached inside both; otherwise infinity.
double crossing_distance(const Vector3& a, const Vector3& a_end, const Vector3& b,
                         const Vector3& b_end) {
  const Vector3 u = a_end - a;
  const Vector3 v = b_end - b;
  const Vector3 normal = u.cross(v);
  const double scale = normal.squaredNorm();
  if (scale > 1e-20 * u.squaredNorm() * v.squaredNorm()) {
    const double s = (b - a).cross(v).dot(normal) / scale;
    const double t = (b - a).cross(u).dot(normal) / scale;
    if (s > 0 && s < 1 && t > 0 && t < 1) return (a + s * u - b - t * v).norm();
  }
  return std::numeric_limits<double>::infinity();
}

/// The distance from the outline of `outline` to `face`.
double outline_distance(const Triangle& outline, const Triangle& face) {
  const Vector3 normal = face.normal().normalized();
  double least = std::numeric_limits<double>::infinity();
  for (int i = 0; i < 3; ++i) {
    const Vector3& from = outline.corners[i];
    const Vector3& to = outline.corners[(i + 1) % 3];
    const double height = (from - face.corners[0]).dot(normal);
    const double end_height = (to - face.corners[0]).dot(normal);
    if (height * end_height < 0 &&
        is_above(face, normal, from + (to - from) * (height / (height - end_height)))) {
      return 0;
    }
    if (is_above(face, normal, from)) least = std::min(least, std::abs(height));
    for (int j = 0; j < 3; ++j) {
      const Vector3& start = face.corners[j];
      const Vector3& end = face.corners[(j + 1) % 3];
      least = std::min(
          {least, distance_to_segment(from, start, end), crossing_distance(from, to, start, end)});
    }
  }
  return least;
}

/// The means over a triangle of a kernel, and of the kernel times r' - centroid.
struct Potential {
  double scalar = 0;
  Vector3 vector = Vector3::Zero();
};

/// Closed forms for 1 / R - k^2 R / 2, by the recursions of Yla-Oijala and Taskinen.
class SourceTriangle {
 public:
  SourceTriangle(const Triangle& triangle, double k)
      : triangle_(triangle),
        centroid_(triangle.centroid()),
        normal_(triangle.normal().normalized()),
        area_(triangle.normal().norm() / 2),
        half_k2_(k * k / 2) {
    for (int i = 0; i < 3; ++i) {
      along_[i] = (triangle.corners[(i + 1) % 3] - triangle.corners[i]).normalized();
      outward_[i] = along_[i].cross(normal_);
    }
  }

  Potential at(const Vector3& point) const {
    std::array<Vector3, 3> rays;
    std::array<double, 3> range{};
    for (int i = 0; i < 3; ++i) {
      rays[i] = triangle_.corners[i] - point;
      range[i] = rays[i].norm();
    }
    const double height = -rays[0].dot(normal_);
    // The solid angle, after Van Oosterom and Strackee.
    const double solid_angle =
        2 * std::atan2(2 * area_ * std::abs(height),
                       range[0] * range[1] * range[2] + rays[0].dot(rays[1]) * range[2] +
                           rays[1].dot(rays[2]) * range[0] + rays[2].dot(rays[0]) * range[1]);
    double inverse = -std::abs(height) * solid_angle;
    double linear = 0;
    Vector3 moment = Vector3::Zero();
    for (int i = 0; i < 3; ++i) {
      const int j = (i + 1) % 3;
      const double start = rays[i].dot(along_[i]);
      const double end = rays[j].dot(along_[i]);
      const double offset = rays[i].dot(outward_[i]);
      const double line2 = offset * offset + height * height;
      // Integrals of 1 / R, R and R^3 along the edge. The first is multiplied by zero on its line.
      const double sum = range[i] + range[j];
      const double slack = sum - (end - start);
      const double of_inverse = slack > 1e-15 * sum ? std::log((sum + end - start) / slack) : 0;
      const double of_linear = (line2 * of_inverse + end * range[j] - start * range[i]) / 2;
      const double of_cube = (3 * line2 * of_linear + end * range[j] * range[j] * range[j] -
                              start * range[i] * range[i] * range[i]) /
                             4;
      inverse += offset * of_inverse;
      linear += offset * of_linear;
      moment += outward_[i] * (of_linear - half_k2_ * of_cube / 3);
    }
    const double scalar = inverse - half_k2_ * (height * height * inverse + linear) / 3;
    return {scalar / area_, (moment + (point - height * normal_ - centroid_) * scalar) / area_};
  }

 private:
  Triangle triangle_;
  Vector3 centroid_;
  Vector3 normal_;
  double area_;
  double half_k2_;
  std::array<Vector3, 3> along_;
  std::array<Vector3, 3> outward_;
};

struct Node {
  double first;
  double second;
  double weight;
};

/// A Gauss rule on the square collapsed to a triangle, with weights that sum to 1.
/// Grading gathers the nodes at the edges, where a neighbour's potential goes as x log x.
std::vector<Node> collapsed_rule(Index order, bool graded) {
  Rule line = gauss_legendre(order, 0, 1);
  if (graded) {
    const Eigen::ArrayXd t = line.nodes;
    line.nodes = t * t * (3 - 2 * t);
    line.weights.array() *= 6 * t * (1 - t);
  }
  std::vector<Node> nodes;
  for (Index i = 0; i < order; ++i) {
    for (Index j = 0; j < order; ++j) {
      const double radial = line.nodes[i];
      nodes.push_back({radial * (1 - line.nodes[j]), radial * line.nodes[j],
                       2 * radial * line.weights[i] * line.weights[j]});
    }
  }
  return nodes;
}

/// `gap` is the distance to the source over the size of the test triangle.
const std::vector<Node>& outer_rule(double gap, bool is_slender) {
  static const std::vector<Node> distant = collapsed_rule(3, false);
  static const std::vector<Node> nearby = collapsed_rule(5, false);
  static const std::vector<Node> touching = collapsed_rule(9, true);
  static const std::vector<Node> grazing = collapsed_rule(18, true);
  if (gap > 0.93) return distant;
  if (gap > 0.23) return nearby;
  return is_slender || (gap > 1e-6 && gap < 0.11) ? grazing : touching;
}

/// The corner opposite the shortest edge: collapsing there aligns the rule with a thin triangle.
int sharpest_corner(const Triangle& triangle) {
  const auto opposite = [&](int i) {
    return (triangle.corners[(i + 1) % 3] - triangle.corners[(i + 2) % 3]).squaredNorm();
  };
  int sharpest = 0;
  for (int i = 1; i < 3; ++i) {
    if (opposite(i) < opposite(sharpest) * (1 - 1e-9)) sharpest = i;
  }
  return sharpest;
}

}  // namespace

double Triangle::longest_edge() const {
  return std::sqrt(
      std::max({(corners[0] - corners[1]).squaredNorm(), (corners[1] - corners[2]).squaredNorm(),
                (corners[2] - corners[0]).squaredNorm()}));
}

double distance_to_segment(const Vector3& point, const Vector3& from, const Vector3& to) {
  const Vector3 along = to - from;
  const double t = std::clamp((point - from).dot(along) / along.squaredNorm(), 0.0, 1.0);
  return (point - from - t * along).norm();
}

double distance(const Triangle& first, const Triangle& second) {
  return std::min(outline_distance(first, second), outline_distance(second, first));
}

Matrix3 singular_correction(const Triangle& test, const Triangle& source, double k) {
  // The source is integrated exactly, so let it be the larger one.
  const double size = test.longest_edge();
  if (size > 1.001 * source.longest_edge()) {
    return singular_correction(source, test, k).transpose();
  }
  const Vector3 centre = test.centroid();
  const Vector3 source_centre = source.centroid();
  double plain = 0;
  double both = 0;
  Vector3 of_test = Vector3::Zero();
  Vector3 of_source = Vector3::Zero();
  const auto add = [&](const Vector3& point, double weight, const Potential& potential) {
    plain += weight * potential.scalar;
    of_test += weight * potential.scalar * (point - centre);
    of_source += weight * potential.vector;
    both += weight * potential.vector.dot(point - centre);
  };

  const SourceTriangle exact(source, k);
  const int apex = sharpest_corner(test);
  const Vector3 first = test.corners[(apex + 1) % 3] - test.corners[apex];
  const Vector3 second = test.corners[(apex + 2) % 3] - test.corners[apex];
  const bool is_slender = size * size > 4.3 * test.normal().norm();
  for (const Node& node : outer_rule(distance(test, source) / size, is_slender)) {
    const Vector3 point = test.corners[apex] + node.first * first + node.second * second;
    add(point, node.weight, exact.at(point));
  }
  for (int p = 0; p < 3; ++p) {
    for (int q = 0; q < 3; ++q) {
      const double range = (test.node(p) - source.node(q)).norm();
      const double kernel = range > 0 ? 1 / range - k * k * range / 2 : 0;
      add(test.node(p), -1.0 / 9, {kernel, kernel * (source.node(q) - source_centre)});
    }
  }

  Matrix3 result;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      const Vector3 a = test.corners[i] - centre;
      const Vector3 b = source.corners[j] - source_centre;
      result(i, j) =
          (both - a.dot(of_source) - b.dot(of_test) + a.dot(b) * plain) / 4 - plain / (k * k);
    }
  }
  return result;
}

}  // namespace apertura::detail
