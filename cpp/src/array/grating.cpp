#include "apertura/array/grating.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/parallel.hpp"
#include "radiation/geometry.hpp"
#include "radiation/lattice.hpp"
#include "radiation/require.hpp"

namespace apertura {
namespace {

using detail::cross;

/// Unit vectors across a line, or normal to a plane, on the side of the beam.
Vector3 outward(const detail::Lattice& lattice, const Vector3& beam) {
  const Vector3 along = lattice.steps[0].normalized();
  if (lattice.sizes[1] == 1) {
    const Vector3 across = beam - beam.dot(along) * along;
    return across.norm() > 1e-9 ? across.normalized() : detail::frame_with_pole(along).col(0);
  }
  const Vector3 normal = cross(along, lattice.steps[1]).normalized();
  const double side = std::abs(normal.dot(beam)) > 1e-12 ? normal.dot(beam) : normal.z();
  return side < 0 ? -normal : normal;
}

}  // namespace

std::vector<Direction> grating_lobes(const Positions& positions, double frequency, Direction beam) {
  detail::require_positive("frequency", frequency);
  detail::require_positions(positions);
  const std::optional<detail::Lattice> lattice = detail::find_lattice(positions);
  if (!lattice) {
    detail::fail("positions do not lie on a line or plane lattice, so they have no exact grating ",
                 "lobes; use the array's sidelobe level instead");
  }
  const Vector3 main = beam.unit_vector();
  const Vector3 normal = outward(*lattice, main);
  const bool is_line = lattice->sizes[1] == 1;
  const Vector3 a = lattice->steps[0] / wavelength(frequency);
  const Vector3 b = is_line ? cross(normal, a).normalized() / 4
                            : Vector3(lattice->steps[1] / wavelength(frequency));
  // A step on the reciprocal lattice adds whole turns to every element's phase.
  const double area = cross(a, b).dot(normal);
  const Vector3 dual_a = cross(b, normal) / area;
  const Vector3 dual_b = cross(normal, a) / area;
  detail::require_memory(64 * (4 * a.norm() + 1) * (4 * b.norm() + 1), "listing the grating lobes");
  const auto reach_a = static_cast<Index>(2 * a.norm() + 1e-9);
  const auto reach_b = static_cast<Index>(2 * b.norm() + 1e-9);

  std::vector<Vector3> lobes;
  for (Index i = -reach_a; i <= reach_a; ++i) {
    detail::checkpoint();
    for (Index j = -reach_b; j <= reach_b; ++j) {
      const Vector3 flat = main - main.dot(normal) * normal + static_cast<double>(i) * dual_a +
                           static_cast<double>(j) * dual_b;
      if ((i == 0 && j == 0) || flat.squaredNorm() > 1 + 1e-12) continue;
      lobes.emplace_back(flat + std::sqrt(std::max(0.0, 1 - flat.squaredNorm())) * normal);
    }
  }
  std::stable_sort(lobes.begin(), lobes.end(),
                   [&](const Vector3& p, const Vector3& q) { return p.dot(main) > q.dot(main); });
  std::vector<Direction> directions(lobes.size());
  std::transform(lobes.begin(), lobes.end(), directions.begin(), Direction::of);
  return directions;
}

}  // namespace apertura
