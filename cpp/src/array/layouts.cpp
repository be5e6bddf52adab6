#include "apertura/array/layouts.hpp"

#include <cmath>

#include "array/axis.hpp"
#include "radiation/geometry.hpp"

namespace apertura::layouts {
namespace {

using detail::fail;
using detail::require_positive;

constexpr double golden_angle = 137.50776405003785;

void require_count(const char* name, Index count) {
  if (count < 1) fail(name, " must be at least 1, got ", count);
}

void require_room(double elements) {
  detail::require_memory(48 * elements, detail::text("a layout of ", elements, " elements"));
}

/// Zeros for a table of elements.
Positions table(const char* outer_name, Index outer, const char* inner_name = "", Index inner = 1) {
  require_count(outer_name, outer);
  require_count(inner_name, inner);
  require_room(static_cast<double>(outer) * static_cast<double>(inner));
  return Positions::Zero(outer * inner, 3);
}

double centred(Index index, Index count) { return static_cast<double>(2 * index - count + 1) / 2; }

/// The middle of cell `index` of `count` equal cells on [0, 1].
double cell_middle(Index index, Index count) {
  return (static_cast<double>(index) + 0.5) / static_cast<double>(count);
}

Vector3 on_circle(double radius, double degrees) {
  return {radius * std::cos(to_radians(degrees)), radius * std::sin(to_radians(degrees)), 0};
}

}  // namespace

Positions linear(Index n, double spacing, const Vector3& axis) {
  require_positive("spacing", spacing);
  const Vector3 step = spacing * detail::unit_axis("axis", axis);
  Positions points = table("n", n);
  for (Index i = 0; i < n; ++i) points.row(i) += centred(i, n) * step;
  return points;
}

Positions rectangular(Index nx, Index ny, double dx, double dy) {
  require_positive("dx", dx);
  require_positive("dy", dy);
  Positions points = table("nx", nx, "ny", ny);
  for (Index p = 0; p < points.rows(); ++p) {
    points.row(p) << centred(p / ny, nx) * dx, centred(p % ny, ny) * dy, 0;
  }
  return points;
}

Positions triangular(Index nx, Index ny, double dx, std::optional<double> dy) {
  Positions points = rectangular(nx, ny, dx, dy.value_or(dx * std::sqrt(0.75)));
  for (Index p = 0; ny > 1 && p < points.rows(); ++p) {
    points(p, 0) += p % ny % 2 == 1 ? dx / 4 : -dx / 4;
  }
  return points;
}

Positions circular(Index n, double radius) {
  require_positive("radius", radius);
  Positions points = table("n", n);
  for (Index i = 0; i < n; ++i) {
    points.row(i) = on_circle(radius, 360 * static_cast<double>(i) / static_cast<double>(n));
  }
  return points;
}

Positions rings(const std::vector<Index>& counts, const std::vector<double>& radii) {
  if (counts.empty() || counts.size() != radii.size()) {
    fail("counts has ", counts.size(), " values and radii has ", radii.size(),
         "; give one of each per ring");
  }
  double total = 0;
  for (const Index count : counts) {
    require_count("each of counts", count);
    total += static_cast<double>(count);
  }
  require_room(total);
  Positions points = Positions::Zero(static_cast<Index>(total), 3);
  Index first = 0;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const bool is_centre = radii[i] == 0 && counts[i] == 1;
    if (!is_centre) points.middleRows(first, counts[i]) = circular(counts[i], radii[i]);
    first += counts[i];
  }
  return points;
}

Positions cylindrical(Index n_around, Index n_along, double radius, double spacing) {
  require_positive("spacing", spacing);
  Positions points = table("n_around", n_around, "n_along", n_along);
  const Positions ring = circular(n_around, radius);
  for (Index p = 0; p < points.rows(); ++p) {
    points.row(p) = ring.row(p / n_along);
    points(p, 2) = centred(p % n_along, n_along) * spacing;
  }
  return points;
}

Positions spherical(Index n, double radius, double max_theta) {
  require_positive("radius", radius);
  if (!(max_theta > 0 && max_theta <= 180)) {
    fail("max_theta must be above 0 and at most 180 degrees, got ", max_theta);
  }
  Positions points = table("n", n);
  for (Index i = 0; i < n; ++i) {
    const double drop = (1 - std::cos(to_radians(max_theta))) * cell_middle(i, n);
    points.row(i) =
        on_circle(radius * std::sqrt(drop * (2 - drop)), golden_angle * static_cast<double>(i));
    points(i, 2) = radius * (1 - drop);
  }
  return points;
}

Positions sunflower(Index n, double radius) {
  require_positive("radius", radius);
  Positions points = table("n", n);
  for (Index i = 0; i < n; ++i) {
    points.row(i) =
        on_circle(radius * std::sqrt(cell_middle(i, n)), golden_angle * static_cast<double>(i));
  }
  return points;
}

std::vector<Matrix3> facing(const Positions& normals, const Vector3& up) {
  detail::require_finite("normals", normals);
  const Vector3 upward = detail::unit_axis("up", up);
  std::vector<Matrix3> rotations(normals.rows());
  for (Index i = 0; i < normals.rows(); ++i) {
    if (normals.row(i).isZero(0)) fail("row ", i, " of normals is zero; give a direction");
    const Vector3 z = detail::unit_axis("normals", normals.row(i));
    Vector3 y = detail::cross(z, upward);
    if (y.norm() < 1e-9) y = std::abs(z.y()) < 0.9 ? Vector3::UnitY() : Vector3::UnitX();
    const Vector3 x = detail::cross(y, z).normalized();
    rotations[i] << x, detail::cross(z, x), z;
  }
  return rotations;
}

}  // namespace apertura::layouts
