#include "radiation/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "radiation/geometry.hpp"

namespace apertura::detail {
namespace {

using Steps = std::array<Vector3, 2>;

/// In steps. The search is this lenient because its steps are rough; the fit is checked after.
constexpr double leeway = 1e-3;
constexpr double most_sites_per_point = 16;

double nearest_integer(double x) {
  constexpr double shift = 6755399441055744.0;  // std::round is a library call on plain x86-64
  return (x + shift) - shift;
}

bool is_line(const Steps& steps) { return steps[1].isZero(0); }

/// The vectors whose dot products with an offset are its indices.
Steps duals(const Steps& steps) {
  if (is_line(steps)) return {steps[0] / steps[0].squaredNorm(), Vector3::Zero()};
  const Vector3 normal = cross(steps[0], steps[1]);
  const double area = normal.squaredNorm();
  return {cross(steps[1], normal) / area, cross(normal, steps[0]) / area};
}

/// From the first point to its nearest neighbour, and to the nearest one off that line.
Steps first_steps(const Positions& points, double rounding) {
  Steps steps{Vector3::Zero(), Vector3::Zero()};
  Vector3 along = Vector3::Zero();
  for (Vector3& step : steps) {
    double shortest = std::numeric_limits<double>::infinity();
    for (Index n = 1; n < points.rows(); ++n) {
      const Vector3 offset = points.row(n) - points.row(0);
      const double length = offset.squaredNorm();
      if (length >= shortest) continue;
      const double across = (offset - offset.dot(along) * along).norm();
      if (across <= std::max(rounding, leeway * steps[0].norm()) && !along.isZero(0)) continue;
      if (across <= rounding) continue;
      shortest = length;
      step = offset;
    }
    along = steps[0].normalized();
  }
  return steps;
}

/// Euclid's algorithm on vectors: the shortest steps that reach the old sites and `extra`.
bool include(Steps& steps, const Vector3& extra, double shortest) {
  const double zero = leeway * shortest;
  std::array<Vector3, 3> set{steps[0], steps[1], extra};
  const auto rank = [&](const Vector3& v) { return v.norm() > zero ? v.norm() : HUGE_VAL; };
  for (int pass = 0; pass < 200; ++pass) {
    for (Vector3& vector : set) {
      if (vector.norm() <= zero) vector.setZero();
    }
    std::sort(set.begin(), set.end(), [&](auto& a, auto& b) { return rank(a) < rank(b); });
    if (set[0].norm() < shortest) return false;
    const double share = set[1].dot(set[0]) / set[0].squaredNorm();
    if (std::abs(share) > 0.5 + leeway) {
      set[1] -= nearest_integer(share) * set[0];
      continue;
    }
    steps = {set[0], set[1]};
    if (set[2].isZero(0)) return true;
    set[2] -= nearest_integer(set[2].dot(duals(steps)[1])) * set[1];
    set[2] -= nearest_integer(set[2].dot(set[0]) / set[0].squaredNorm()) * set[0];
  }
  return false;
}

/// Indices about the first point, with the steps made finer until every point is on a site.
bool index_points(const Positions& points, Lattice& lattice) {
  const double most_sites = most_sites_per_point * static_cast<double>(points.rows());
  const double shortest = lattice.steps[0].norm() / 64;
  Steps dual = duals(lattice.steps);
  int refinements = 0;
  for (Index n = 0; n < points.rows(); ++n) {
    const Vector3 offset = points.row(n) - points.row(0);
    const double i = nearest_integer(offset.dot(dual[0]));
    const double j = nearest_integer(offset.dot(dual[1]));
    if (!(std::max(std::abs(i), std::abs(j)) < std::min(most_sites, 5e8))) return false;
    const Vector3 rest = offset - i * lattice.steps[0] - j * lattice.steps[1];
    if (rest.squaredNorm() > leeway * leeway * lattice.steps[0].squaredNorm()) {
      if (++refinements > 12 || !include(lattice.steps, rest, shortest)) return false;
      dual = duals(lattice.steps);
      n = 0;
      continue;
    }
    lattice.indices.row(n) << static_cast<int>(i), static_cast<int>(j);
  }
  return true;
}

/// A triangular lattice has three pairs of equally short steps; take the one with fewest sites.
void choose_tightest_box(Lattice& lattice) {
  // Of i, j, i + j and i - j. The first point has indices (0, 0).
  Eigen::Array4i low = Eigen::Array4i::Zero();
  Eigen::Array4i high = low;
  auto& indices = lattice.indices;
  for (Index n = 0; n < indices.rows(); ++n) {
    const Eigen::Array4i all(indices(n, 0), indices(n, 1), indices(n, 0) + indices(n, 1),
                             indices(n, 0) - indices(n, 1));
    low = low.min(all);
    high = high.max(all);
  }
  Eigen::Array4i span = high - low + 1;
  const int diagonal = span[2] <= span[3] ? 2 : 3;
  const int sign = diagonal == 2 ? 1 : -1;
  const int longer = span[0] >= span[1] ? 0 : 1;
  if (span[diagonal] < span[longer]) {
    // i a + j b = (i + sign j) a + j (b - sign a), and likewise with the roles exchanged.
    indices.col(longer) += sign * indices.col(1 - longer);
    lattice.steps[1 - longer] -= sign * lattice.steps[longer];
    low[longer] = indices.col(longer).minCoeff();
    span[longer] = span[diagonal];
  }
  lattice.sizes = {span[0], span[1]};
  if (span[1] == 1) lattice.steps[1].setZero();
  lattice.origin += low[0] * lattice.steps[0] + low[1] * lattice.steps[1];
  for (Index n = 0; n < indices.rows(); ++n) indices.row(n) -= low.head<2>().matrix().transpose();
}

[[gnu::always_inline]] inline Vector3 misfit(const Positions& points, const Lattice& lattice,
                                             Index n) {
  const double i = lattice.indices(n, 0);
  const double j = lattice.indices(n, 1);
  return (points.row(n).transpose() - lattice.origin) -
         (i * lattice.steps[0] + j * lattice.steps[1]);
}

/// Corrects the origin and the steps by least squares.
void fit(const Positions& points, Lattice& lattice) {
  const auto count = static_cast<double>(points.rows());
  const auto [mean_i, mean_j] = [&] {
    const auto sums = lattice.indices.cast<Index>().colwise().sum().eval();
    return std::pair(static_cast<double>(sums[0]) / count, static_cast<double>(sums[1]) / count);
  }();
  Vector3 total = Vector3::Zero();
  Steps moments{Vector3::Zero(), Vector3::Zero()};
  double ii = 0;
  double ij = 0;
  double jj = lattice.sizes[1] == 1 ? 1 : 0;
  for (Index n = 0; n < points.rows(); ++n) {
    const Vector3 rest = misfit(points, lattice, n);
    const double i = lattice.indices(n, 0) - mean_i;
    const double j = lattice.indices(n, 1) - mean_j;
    total += rest;
    moments[0] += i * rest;
    moments[1] += j * rest;
    ii += i * i;
    ij += i * j;
    jj += j * j;
  }
  const Vector3 first = (jj * moments[0] - ij * moments[1]) / (ii * jj - ij * ij);
  const Vector3 second = (ii * moments[1] - ij * moments[0]) / (ii * jj - ij * ij);
  lattice.steps[0] += first;
  lattice.steps[1] += second;
  lattice.origin += total / count - mean_i * first - mean_j * second;
  double worst = 0;
  for (Index n = 0; n < points.rows(); ++n) {
    worst = std::max(worst, misfit(points, lattice, n).squaredNorm());
  }
  lattice.error = std::sqrt(worst);
}

}  // namespace

std::optional<Lattice> find_lattice(const Positions& points, double tolerance) {
  if (points.rows() < 2) return std::nullopt;
  const double rounding =
      64 * std::numeric_limits<double>::epsilon() * points.cwiseAbs().maxCoeff();
  Lattice lattice{};
  lattice.origin = points.row(0);
  lattice.steps = first_steps(points, rounding);
  if (lattice.steps[0].isZero(0)) return std::nullopt;
  lattice.indices.resize(points.rows(), 2);
  if (!include(lattice.steps, Vector3::Zero(), lattice.steps[0].norm() / 64) ||
      !index_points(points, lattice)) {
    return std::nullopt;
  }
  choose_tightest_box(lattice);
  const double sites =
      static_cast<double>(lattice.sizes[0]) * static_cast<double>(lattice.sizes[1]);
  if (lattice.sizes[0] < 2 || sites > most_sites_per_point * static_cast<double>(points.rows())) {
    return std::nullopt;
  }
  fit(points, lattice);
  if (!(lattice.error <= std::max(rounding, tolerance)) || !lattice.origin.allFinite())
    return std::nullopt;
  return lattice;
}

}  // namespace apertura::detail
