#include <algorithm>
#include <cmath>

#include "numerics/check.hpp"
#include "numerics/parallel.hpp"
#include "radiation/metrics/probe.hpp"

namespace apertura {

UVMap uv_map(const Antenna& antenna, Index points, Component component, bool back) {
  using namespace detail;
  if (points < 3) fail("points must be at least 3, got ", points);
  const auto side = static_cast<double>(points);
  require_memory(16 * side * side, text("a u-v map of ", points, " x ", points, " points"));
  const Probe probe(antenna, component);
  UVMap map;
  map.u = RealVector::LinSpaced(points, 1 - side, side - 1) / (side - 1);
  map.v = map.u;
  map.level_db.setConstant(points, points, gap);

  const Index block_columns = std::max<Index>((Index{1} << 20) / points, 1);
  for (Index first = 0; first < points; first += block_columns) {
    const Index last = std::min(first + block_columns, points);
    Positions vectors((last - first) * points, 3);
    std::vector<double*> cells;
    for (Index j = first; j < last; ++j) {
      for (Index i = 0; i < points; ++i) {
        const double squared_height = 1 - map.u[i] * map.u[i] - map.v[j] * map.v[j];
        if (squared_height < -1e-15) continue;
        const double height = std::sqrt(std::max(squared_height, 0.0));
        vectors.row(static_cast<Index>(cells.size())) =
            Vector3(map.u[i], map.v[j], back ? -height : height);
        cells.push_back(&map.level_db(i, j));
      }
    }
    vectors.conservativeResize(static_cast<Index>(cells.size()), 3);
    const RealVector values =
        probe.magnitudes(Directions::from_vectors(std::move(vectors)), default_tolerance);
    for (Index i = 0; i < values.size(); ++i) *cells[i] = values[i];
  }

  const double highest = map.level_db.maxCoeff();
  const double reference = highest > 0 ? highest : 1;
  parallel_for(points, 16, [&](Index begin, Index end) {
    for (double& value : map.level_db.middleCols(begin, end - begin).reshaped()) {
      value = decibels(value, reference);
    }
  });
  map.directivity_dbi = map.level_db.array() + decibels(reference, isotropic_magnitude(antenna));
  return map;
}

}  // namespace apertura
