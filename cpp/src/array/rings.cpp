#include "array/rings.hpp"

#include <algorithm>
#include <cmath>

#include "array/arc_rule.hpp"
#include "array/rotated.hpp"
#include "radiation/geometry.hpp"

namespace apertura::detail {
namespace {

void add_distinct(std::vector<Vector3>& normals, const Vector3& normal) {
  const auto is_same = [&](const Vector3& known) { return cross(known, normal).norm() < 1e-12; };
  if (std::none_of(normals.begin(), normals.end(), is_same)) normals.push_back(normal);
}

/// The azimuths where a ring meets the edges, ascending, with the first repeated a turn later.
std::vector<double> crossings(const std::vector<Vector3>& edges, double height, double radius) {
  std::vector<double> angles;
  for (const Vector3& edge : edges) {
    const double reach = radius * edge.head<2>().norm();
    if (std::abs(height * edge.z()) >= reach) continue;
    const double middle = std::atan2(edge.y(), edge.x());
    const double half = std::acos(-height * edge.z() / reach);
    angles.push_back(std::remainder(middle - half, 2 * pi));
    angles.push_back(std::remainder(middle + half, 2 * pi));
  }
  std::sort(angles.begin(), angles.end());
  // A ring that just misses an edge is least smooth where it passes nearest.
  if (angles.empty()) {
    const Vector3 edge = height * edges[0].z() > 0 ? Vector3(-edges[0]) : edges[0];
    angles.push_back(std::atan2(edge.y(), edge.x()));
  }
  angles.push_back(angles[0] + 2 * pi);
  return angles;
}

/// Part of a ring, and the rule on [-1, 1] that covers it.
struct RingArc {
  Index ring;
  double from;
  double to;
  const Rule* rule;
};

Directions nodes_of(const std::vector<RingArc>& arcs, const RealVector& heights) {
  Index count = 0;
  for (const RingArc& arc : arcs) count += arc.rule->nodes.size();
  RealVector theta(count);
  RealVector phi(count);
  Index first = 0;
  for (const auto& [ring, from, to, rule] : arcs) {
    theta.segment(first, rule->nodes.size()).setConstant(to_degrees(std::acos(heights[ring])));
    phi.segment(first, rule->nodes.size()) =
        to_degrees(from) + to_degrees(to - from) / 2 * (1 + rule->nodes.array());
    first += rule->nodes.size();
  }
  return Directions::list(std::move(theta), std::move(phi));
}

}  // namespace

TurnedPair::TurnedPair(const Matrix3& a, const Matrix3& b, const Vector3& axis) {
  const Matrix3 back = frame_with_pole(axis).transpose();
  first = back * a;
  second = back * b;
}

double degree_about_origin(const Outline& outline, double frequency) {
  return outline.degree + wavenumber(frequency) * outline.centres.rowwise().norm().maxCoeff();
}

RingIntegrals::RingIntegrals(std::shared_ptr<const Antenna> element, const Matrix3& a,
                             bool is_alike)
    : element_(std::move(element)) {
  const Outline outline = element_->outline();
  front_ = outline.front;
  for (const Vector3& edge : outline.edges) add_distinct(edges_, edge);
  if (front_) add_distinct(edges_, *front_);

  const double degree = degree_about_origin(outline, element_->frequency());
  const Rule& heights =
      arc_rule(std::min(16 + static_cast<Index>(degree), largest_arc_rule), false);
  const Matrix3 askew = a * frame_with_pole(Vector3(1, 2, 2) / 3);
  const auto trial = [&] {
    ComplexMatrix table(heights.nodes.size(), 3);
    table << integrals({a, a, Vector3(2, 3, 6) / 7}, heights.nodes),
        integrals({a, a, Vector3(8, -4, 1) / 9}, heights.nodes),
        integrals({a, is_alike ? a : askew, Vector3(-2, 10, 11) / 15}, heights.nodes);
    return ComplexMatrix(heights.weights.asDiagonal() * table);
  };
  nodes_ = std::min(8 * (1 + static_cast<Index>(degree / 4)), largest_arc_rule / 2);
  ComplexMatrix coarse = trial();
  for (;;) {
    const Index enough = nodes_;
    nodes_ = std::min(8 * (nodes_ / 6 + 1), largest_arc_rule);
    ComplexMatrix fine = trial();
    scale_ = fine.col(0).sum().real();
    error_ = (fine - coarse).cwiseAbs().colwise().sum().maxCoeff<Eigen::PropagateNaN>() / scale_;
    if (!(error_ > 2e-8)) nodes_ = enough;
    if (nodes_ == enough || nodes_ == largest_arc_rule) break;
    coarse = std::move(fine);
  }
}

std::vector<Vector3> RingIntegrals::edges_of(const TurnedPair& pair) const {
  std::vector<Vector3> edges;
  for (const Vector3& edge : edges_) {
    add_distinct(edges, pair.first * edge);
    add_distinct(edges, pair.second * edge);
  }
  return edges;
}

ComplexVector RingIntegrals::integrals(const TurnedPair& pair, const RealVector& heights) const {
  const std::vector<Vector3> edges = edges_of(pair);
  const double step = 2 / static_cast<double>(nodes_);
  const Rule circle{RealVector::LinSpaced(nodes_, step - 1, 1), RealVector::Constant(nodes_, step)};
  std::vector<RingArc> arcs;
  for (Index ring = 0; ring < heights.size(); ++ring) {
    const double height = heights[ring];
    if (edges.empty()) {
      arcs.push_back({ring, 0, 2 * pi, &circle});
      continue;
    }
    const double radius = std::sqrt(1 - height * height);
    const std::vector<double> ends = crossings(edges, height, radius);
    for (std::size_t i = 0; i + 1 < ends.size(); ++i) {
      const double middle = (ends[i] + ends[i + 1]) / 2;
      const Vector3 probe(radius * std::cos(middle), radius * std::sin(middle), height);
      if (front_ &&
          std::min(probe.dot(pair.first * *front_), probe.dot(pair.second * *front_)) < 0) {
        continue;
      }
      arcs.push_back({ring, ends[i], ends[i + 1], &arc_rule(nodes_, true)});
    }
  }
  ComplexVector sums = ComplexVector::Zero(heights.size());
  if (arcs.empty()) return sums;
  constexpr double tol = 1e-10;
  const Directions directions = nodes_of(arcs, heights);
  const Field a = rotated_field(*element_, pair.first, directions, tol);
  ComplexVector products;
  if (pair.first == pair.second) {
    products = a.theta.cwiseAbs2() + a.phi.cwiseAbs2();
  } else {
    const Field b = rotated_field(*element_, pair.second, directions, tol);
    products = a.theta.cwiseProduct(b.theta.conjugate()) + a.phi.cwiseProduct(b.phi.conjugate());
  }
  Index first = 0;
  for (const auto& [ring, from, to, rule] : arcs) {
    sums[ring] +=
        (to - from) / 2 * rule->weights.dot(products.segment(first, rule->weights.size()));
    first += rule->weights.size();
  }
  return sums;
}

std::vector<double> RingIntegrals::breaks(const TurnedPair& pair) const {
  // Rings touch an edge, or pass where two edges cross.
  const std::vector<Vector3> edges = edges_of(pair);
  std::vector<double> heights{-1, 1};
  const auto add = [&](double height) {
    if (std::abs(height) < 1 - 1e-10) heights.insert(heights.end(), {-height, height});
  };
  for (std::size_t i = 0; i < edges.size(); ++i) {
    add(edges[i].head<2>().norm());
    for (std::size_t j = 0; j < i; ++j) add(cross(edges[i], edges[j]).normalized().z());
  }
  std::sort(heights.begin(), heights.end());
  const auto is_close = [](double low, double high) { return high - low < 1e-11; };
  heights.erase(std::unique(heights.begin(), heights.end(), is_close), heights.end());
  return heights;
}

}  // namespace apertura::detail
