#include "radiation/sphere_rule.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "numerics/check.hpp"
#include "numerics/parallel.hpp"
#include "radiation/geometry.hpp"

namespace apertura::detail {
namespace {

constexpr double angle_tolerance = 1e-10;

bool is_parallel(const Vector3& a, const Vector3& b) {
  return cross(a, b).norm() < angle_tolerance;
}

bool is_perpendicular(const Vector3& a, const Vector3& b) {
  return std::abs(a.dot(b)) < angle_tolerance;
}

/// The harmonics above 1e-9 in the power pattern of sources within radius size / k.
double power_harmonics(double size) { return 2 * size + 7.5 * std::cbrt(2 * size) + 4; }

/// Gauss-Legendre on [-1, 1] for exp(j omega x), omega <= 150.
const Rule& gauss_rule_for(double omega) {
  static const std::vector<Rule> rules = [] {
    std::vector<Rule> all;
    for (Index count = 4; count <= 104; count += 4) all.push_back(gauss_legendre(count));
    return all;
  }();
  return rules.at(static_cast<std::size_t>((omega / 2 + 3.5 * std::cbrt(omega) + 4) / 4));
}

std::vector<Vector3> candidate_poles(const Geometry& geometry, const std::vector<Vector3>& edges) {
  std::vector<Vector3> poles{Vector3::UnitZ(), geometry.axes.col(0)};
  if (edges.empty()) return poles;
  poles.push_back(edges[0]);
  const auto other = std::find_if(edges.begin(), edges.end(), [&](const Vector3& edge) {
    return !is_parallel(edge, edges[0]);
  });
  if (other != edges.end()) {
    poles.push_back(*other);
    poles.emplace_back(cross(edges[0], *other).normalized());
  }
  return poles;
}

}  // namespace

Directions grid_in_frame(const Matrix3& frame, RealVector theta, RealVector phi) {
  Directions local = Directions::grid(std::move(theta), std::move(phi));
  if (frame == Matrix3::Identity()) return local;
  return Directions::from_vectors(local.unit_vectors().lazyProduct(frame.transpose()));
}

SphereRule::SphereRule(const std::vector<Outline>& outlines, double wavenumber) {
  Positions centres(0, 3);
  std::vector<Vector3> edges;
  std::vector<Vector3> fronts;
  for (const Outline& outline : outlines) {
    centres.conservativeResize(centres.rows() + outline.centres.rows(), 3);
    centres.bottomRows(outline.centres.rows()) = outline.centres;
    degree_ = std::max(degree_, outline.degree);
    edges.insert(edges.end(), outline.edges.begin(), outline.edges.end());
    if (outline.front) fronts.push_back(*outline.front);
  }
  edges.insert(edges.end(), fronts.begin(), fronts.end());
  const Geometry geometry(centres);
  sphere_size_ = wavenumber * geometry.radius;

  double lowest_cost = std::numeric_limits<double>::infinity();
  for (const Vector3& pole : candidate_poles(geometry, edges)) {
    const bool follows = std::all_of(edges.begin(), edges.end(), [&](const Vector3& edge) {
      return is_parallel(edge, pole) || is_perpendicular(edge, pole);
    });
    const double cylinder = wavenumber * radius_about_axis(centres, geometry.centre, pole);
    // Fields are quicker on a grid about +z; an edge through the panels costs many refinements.
    const double cost = power_harmonics(cylinder + degree_) * (pole == Vector3::UnitZ() ? 1 : 2) *
                        (follows ? 1 : 1000);
    if (cost < lowest_cost) {
      lowest_cost = cost;
      frame_ = frame_with_pole(pole);
      follows_edges_ = follows;
      cylinder_size_ = cylinder;
    }
  }
  split_at(edges, fronts);
}

void SphereRule::split_at(const std::vector<Vector3>& edges, const std::vector<Vector3>& fronts) {
  const Vector3 pole = frame_.col(2);
  bool split_at_equator = false;
  std::vector<double> meridians;
  for (const Vector3& edge : edges) {
    split_at_equator = split_at_equator || is_parallel(edge, pole);
    if (!follows_edges_ || !is_perpendicular(edge, pole)) continue;
    const double angle = std::atan2(edge.dot(frame_.col(1)), edge.dot(frame_.col(0)));
    meridians.push_back(std::fmod(angle + 2.5 * pi, 2 * pi));
    meridians.push_back(std::fmod(angle + 1.5 * pi, 2 * pi));
  }
  const auto is_dark = [&](const Vector3& probe, auto is_aligned) {
    return std::any_of(fronts.begin(), fronts.end(), [&](const Vector3& front) {
      return is_aligned(front, pole) && front.dot(probe) < 0;
    });
  };

  // Meridian edges meet at the poles, which makes the poles singular too.
  if (!split_at_equator) polar_spans_.push_back({0, pi, !meridians.empty()});
  if (split_at_equator && !is_dark(pole, is_parallel)) polar_spans_.push_back({0, pi / 2, true});
  if (split_at_equator && !is_dark(-pole, is_parallel)) polar_spans_.push_back({pi / 2, pi, true});

  if (meridians.empty()) return;
  std::sort(meridians.begin(), meridians.end());
  meridians.push_back(meridians[0] + 2 * pi);
  for (std::size_t i = 0; i + 1 < meridians.size(); ++i) {
    const double middle = (meridians[i] + meridians[i + 1]) / 2;
    const Vector3 probe = frame_ * Vector3(std::cos(middle), std::sin(middle), 0);
    if (meridians[i + 1] - meridians[i] > angle_tolerance && !is_dark(probe, is_perpendicular)) {
      azimuth_spans_.push_back({meridians[i], meridians[i + 1], true});
    }
  }
  if (azimuth_spans_.empty()) polar_spans_.clear();
}

std::vector<Rule> SphereRule::panels(const std::vector<Span>& spans, double harmonics) {
  constexpr double widest_omega = 100;
  std::vector<Rule> result;
  for (const Span& span : spans) {
    const double omega = harmonics * (span.to - span.from) / 2;
    const auto count = static_cast<Index>(omega / widest_omega) + 1;
    const double half = (span.to - span.from) / static_cast<double>(2 * count);
    for (Index i = 0; i < count; ++i) {
      const bool graded = span.has_edge && (i == 0 || i == count - 1);
      Rule panel = gauss_rule_for(harmonics * half * (graded ? 1.5 : 1));
      if (graded) panel = crowded_at_ends(panel);
      panel.nodes = span.from + half * (static_cast<double>(2 * i + 1) + panel.nodes.array());
      panel.weights *= half;
      result.push_back(std::move(panel));
    }
  }
  return result;
}

Rule SphereRule::azimuth_rule(double refinement, double sin_theta) const {
  const double harmonics = refinement * power_harmonics(cylinder_size_ * sin_theta + degree_);
  if (azimuth_spans_.empty()) {
    const Index count = 4 * (static_cast<Index>(harmonics / 4) + 1);
    const double step = 2 * pi / static_cast<double>(count);
    return {RealVector::LinSpaced(count, step / 2, 2 * pi - step / 2),
            RealVector::Constant(count, step)};
  }
  Rule rule;
  for (const Rule& panel : panels(azimuth_spans_, harmonics)) {
    const Index added = panel.nodes.size();
    rule.nodes.conservativeResize(rule.nodes.size() + added);
    rule.weights.conservativeResize(rule.nodes.size());
    rule.nodes.tail(added) = panel.nodes;
    rule.weights.tail(added) = panel.weights;
  }
  return rule;
}

double SphereRule::size(double refinement) const {
  const auto nodes = [&](const std::vector<Span>& spans, double size) {
    double count = 0;
    for (const Span& span : spans) {
      count += 12 + 0.4 * (span.to - span.from) * refinement * power_harmonics(size + degree_);
    }
    return count;
  };
  const double azimuths = azimuth_spans_.empty()
                              ? refinement * power_harmonics(cylinder_size_ + degree_)
                              : nodes(azimuth_spans_, cylinder_size_);
  return nodes(polar_spans_, sphere_size_) * azimuths;
}

void SphereRule::for_each_block(double refinement, Index block, const Visitor& visit) const {
  const auto all = panels(polar_spans_, refinement * power_harmonics(sphere_size_ + degree_));
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (all.size() > 4) {
      report_progress("integrating", static_cast<double>(i) / static_cast<double>(all.size()));
    }
    const Rule& polar = all[i];
    const RealVector sines = polar.nodes.array().sin();
    const RealVector ring_weights = polar.weights.cwiseProduct(sines);
    const Rule azimuth = azimuth_rule(refinement, sines.maxCoeff());
    const Index rings = std::max<Index>(1, block / azimuth.nodes.size());
    for (Index first = 0; first < polar.nodes.size(); first += rings) {
      checkpoint();
      const Index count = std::min(rings, polar.nodes.size() - first);
      const RealMatrix weights = azimuth.weights * ring_weights.segment(first, count).transpose();
      visit(grid_in_frame(frame_, polar.nodes.segment(first, count) * to_degrees(1),
                          azimuth.nodes * to_degrees(1)),
            weights.reshaped());
    }
  }
}

}  // namespace apertura::detail
