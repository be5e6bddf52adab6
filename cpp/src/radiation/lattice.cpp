#include "radiation/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "numerics/memory.hpp"
#include "numerics/reduce.hpp"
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

/// The shortest offset from the first point that is over `least` across the unit vector `along`,
/// which may be zero. It is zero if there is none.
Vector3 nearest_offset(const Positions& points, const Vector3& along, double least) {
  const auto nearest_in = [&](Index begin, Index end) {
    Vector3 nearest = Vector3::Zero();
    double shortest = HUGE_VAL;
    for (Index n = begin; n < end; ++n) {
      const Vector3 offset = points.row(n) - points.row(0);
      const double length = offset.squaredNorm();
      if (length >= shortest || (offset - offset.dot(along) * along).norm() <= least) continue;
      shortest = length;
      nearest = offset;
    }
    return nearest;
  };
  return reduce(points.rows(), nearest_in, [](const Vector3& a, const Vector3& b) {
    return a.isZero(0) || (!b.isZero(0) && b.squaredNorm() < a.squaredNorm()) ? b : a;
  });
}

/// From the first point to its nearest neighbour, and to the nearest one off that line.
Steps first_steps(const Positions& points, double rounding) {
  const Vector3 first = nearest_offset(points, Vector3::Zero(), rounding);
  const double least = std::max(rounding, leeway * first.norm());
  return {first, nearest_offset(points, first.normalized(), least)};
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
    // In the plane of the steps, what is left would be shorter than the longer one.
    if (set[2].norm() >= set[1].norm()) return false;
  }
  return false;
}

/// Writes the indices about the first point, up to the first point that is on no site. Returns its
/// offset from the nearest site, which is infinite if that site is out of reach.
std::optional<Vector3> first_stray(const Positions& points, Lattice& lattice) {
  const double farthest = std::min(most_sites_per_point * static_cast<double>(points.rows()), 5e8);
  const auto stray_in = [&](Index begin, Index end) -> std::optional<Vector3> {
    const Steps steps = lattice.steps;
    const Steps dual = duals(steps);
    const double slack = leeway * leeway * steps[0].squaredNorm();
    for (Index n = begin; n < end; ++n) {
      const Vector3 offset = points.row(n) - points.row(0);
      const double i = nearest_integer(offset.dot(dual[0]));
      const double j = nearest_integer(offset.dot(dual[1]));
      if (!(std::max(std::abs(i), std::abs(j)) < farthest)) return Vector3::Constant(HUGE_VAL);
      Vector3 rest = offset - i * steps[0] - j * steps[1];
      if (rest.squaredNorm() > slack) return rest;
      lattice.indices.row(n) << static_cast<int>(i), static_cast<int>(j);
    }
    return std::nullopt;
  };
  return reduce(points.rows(), stray_in, [](const auto& a, const auto& b) { return a ? a : b; });
}

/// Makes the steps finer until every point is on a site.
bool index_points(const Positions& points, Lattice& lattice) {
  const double shortest = lattice.steps[0].norm() / 64;
  for (int refinements = 0; refinements <= 12; ++refinements) {
    const std::optional<Vector3> stray = first_stray(points, lattice);
    if (!stray) return true;
    if (!stray->allFinite() || !include(lattice.steps, *stray, shortest)) return false;
  }
  return false;
}

/// A triangular lattice has three pairs of equally short steps; take the one with fewest sites.
void choose_tightest_box(Lattice& lattice) {
  auto& indices = lattice.indices;
  const auto bounds = bounds_of(indices.rows(), [&](Index n) {
    const int i = indices(n, 0);
    const int j = indices(n, 1);
    return Eigen::Array4i(i, j, i + j, i - j);
  });
  Eigen::Array4i low = bounds.low;
  Eigen::Array4i span = bounds.high - low + 1;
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
  if (low[0] == 0 && low[1] == 0) return;
  const Eigen::RowVector2i corner(low[0], low[1]);
  parallel_pass(indices.rows(), [&](Index begin, Index end) {
    for (Index n = begin; n < end; ++n) indices.row(n) -= corner;
  });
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
  const auto& indices = lattice.indices;
  const auto sum_of_indices = [&](Index begin, Index end) {
    Eigen::Vector2d sum(0, 0);
    for (Index n = begin; n < end; ++n) sum += Eigen::Vector2d(indices(n, 0), indices(n, 1));
    return sum;
  };
  const Eigen::Vector2d mean = sum_over(points.rows(), sum_of_indices) / count;
  // The columns are the sums of the misfit, of i and j times it, and of (i i, i j, j j).
  using Sums = Eigen::Matrix<double, 3, 4>;
  const Sums sums = sum_over(points.rows(), [&](Index begin, Index end) {
    Vector3 total = Vector3::Zero();
    Vector3 by_i = total;
    Vector3 by_j = total;
    Vector3 squares = total;
    for (Index n = begin; n < end; ++n) {
      const Vector3 rest = misfit(points, lattice, n);
      const double i = indices(n, 0) - mean[0];
      const double j = indices(n, 1) - mean[1];
      total += rest;
      by_i += i * rest;
      by_j += j * rest;
      squares += Vector3(i * i, i * j, j * j);
    }
    return Sums((Sums() << total, by_i, by_j, squares).finished());
  });
  const double ii = sums(0, 3);
  const double ij = sums(1, 3);
  const double jj = lattice.sizes[1] == 1 ? 1 : sums(2, 3);
  const Vector3 first = (jj * sums.col(1) - ij * sums.col(2)) / (ii * jj - ij * ij);
  const Vector3 second = (ii * sums.col(2) - ij * sums.col(1)) / (ii * jj - ij * ij);
  lattice.steps[0] += first;
  lattice.steps[1] += second;
  lattice.origin += sums.col(0) / count - mean[0] * first - mean[1] * second;
  lattice.error = std::sqrt(
      largest_of(points.rows(), [&](Index n) { return misfit(points, lattice, n).squaredNorm(); }));
}

}  // namespace

std::optional<Lattice> find_lattice(const Positions& points, double tolerance) {
  if (points.rows() < 2) return std::nullopt;
  const double largest =
      largest_of(points.rows(), [&](Index n) { return points.row(n).cwiseAbs().maxCoeff(); });
  const double rounding = 64 * std::numeric_limits<double>::epsilon() * largest;
  Lattice lattice{};
  lattice.origin = points.row(0);
  lattice.steps = first_steps(points, rounding);
  if (lattice.steps[0].isZero(0)) return std::nullopt;
  lattice.indices = allocate<decltype(lattice.indices)>(points.rows(), 2);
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
