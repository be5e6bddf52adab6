#include "radiation/sum/plane_map.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"
#include "radiation/basis.hpp"
#include "radiation/sum/direction_kernel.hpp"

namespace apertura::detail {
namespace {

/// What a run of directions needs for a look-up. Kernels write whole groups of 8.
struct Lookup {
  explicit Lookup(Index count)
      : x(RealVector::Zero((count + 7) / 8 * 8)), y(x), half_turns(x.size()), scale(x.size()) {}

  /// `sign` is that of the phase.
  void fill(const PlaneMap& map, double sign, const Directions& directions, Index begin,
            Index count) {
    const auto project_directions = APERTURA_DISPATCH(project_directions);
    for (Index done = 0; done < count; done += block_size) {
      const Basis basis(directions, begin + done, std::min(block_size, count - done));
      const auto project = [&](const Vector3& vector, double offset, RealVector& result) {
        project_directions(basis.trig(), vector.data(), offset, &result[done]);
      };
      if (!map.x.isZero(0)) project(map.x, map.x0, x);
      if (!map.y.isZero(0)) project(map.y, map.y0, y);
      project(map.phase * (sign / pi), 0, half_turns);
      if (map.depth_window != nullptr) project(map.depth, 0, scale);
    }
    is_scaled = map.depth_window != nullptr;
    if (is_scaled) map.depth_window->to_corrections(scale.data(), count);
  }

  /// Multiplies by the phase and the correction for depth.
  void apply(const Complex* from, Index count, bool add, Complex* to) const {
    const auto modulate = APERTURA_DISPATCH(modulate);
    modulate(reinterpret_cast<const double*>(from), half_turns.data(),
             is_scaled ? scale.data() : nullptr, count, add, reinterpret_cast<double*>(to));
  }

  RealVector x, y, half_turns, scale;
  bool is_scaled = false;
};

constexpr Index piece = 8 * block_size;

/// Whether neighbours in the list lie far apart in a table too large for the nearest cache.
bool is_scattered(const PlaneMap& map, const TableLayout& layout, const Directions& directions) {
  const TableShape& shape = layout.shape();
  constexpr Index sample = 32;
  if (directions.is_grid() || directions.size() < piece) return false;
  // A narrow window reads so little that the second cache serves it faster than a sort would.
  const Index cached_samples = layout.window().width() <= 8 ? 50000 : 6000;
  if (shape.size_y == 1 || shape.size_y * shape.stride < cached_samples) return false;
  Lookup lookup(sample);
  lookup.fill(map, 1, directions, directions.size() / 2, sample);
  const auto jumps = [](const RealVector& at) {
    return (at.tail(sample - 1) - at.head(sample - 1)).array().abs();
  };
  return 2 * (jumps(lookup.x) + jumps(lookup.y) > 16).count() > sample;
}

}  // namespace

void PlaneMap::read(const TableLayout& layout, const Table& table, const Directions& directions,
                    bool add, Column values) const {
  if (is_scattered(*this, layout, directions)) {
    // Sorting pays once several directions of a run share each cache line.
    const Index longest = std::max(piece, directions.size() / (2 * available_threads()));
    const Index run = std::clamp(table.size() / 16, piece, std::min(longest, 32 * piece));
    parallel_for(directions.size(), run, [&](Index begin, Index end) {
      const Index count = end - begin;
      Lookup lookup(count);
      lookup.fill(*this, 1, directions, begin, count);
      const TablePoints points(layout, count, std::move(lookup.x), std::move(lookup.y));
      lookup.apply(points.gather(table).data(), count, add, &values[begin]);
    });
    return;
  }
  parallel_for(directions.size(), piece, [&](Index begin, Index end) {
    Lookup lookup(std::min(block_size, end - begin));
    std::array<Complex, block_size> found;
    for (Index first = begin; first < end; first += block_size) {
      const Index count = std::min(block_size, end - first);
      lookup.fill(*this, 1, directions, first, count);
      layout.read(table, count, lookup.x.data(), lookup.y.data(), found.data());
      lookup.apply(found.data(), count, add, &values[first]);
    }
  });
}

Table PlaneMap::spread(const TableLayout& layout, const Directions& directions,
                       const ConstColumn& values) const {
  RealVector xs(directions.size());
  RealVector ys(directions.size());
  ComplexVector shifted(directions.size());
  parallel_for(directions.size(), piece, [&](Index begin, Index end) {
    const Index count = end - begin;
    Lookup lookup(count);
    lookup.fill(*this, -1, directions, begin, count);
    xs.segment(begin, count) = lookup.x.head(count);
    ys.segment(begin, count) = lookup.y.head(count);
    lookup.apply(values.data() + begin, count, false, &shifted[begin]);
  });
  return TablePoints(layout, directions.size(), std::move(xs), std::move(ys)).spread(shifted);
}

void shift_phase(const Directions& directions, const Vector3& phase, Column values) {
  if (phase.isZero(0)) return;
  PlaneMap map;
  map.phase = phase;
  parallel_for(directions.size(), piece, [&](Index begin, Index end) {
    const Index count = end - begin;
    Lookup lookup(count);
    lookup.fill(map, 1, directions, begin, count);
    const ComplexVector before = values.segment(begin, count);
    lookup.apply(before.data(), count, false, &values[begin]);
  });
}

}  // namespace apertura::detail
