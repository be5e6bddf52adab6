#include "radiation/sum/plane_map.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"
#include "radiation/basis.hpp"
#include "radiation/sum/direction_kernel.hpp"

namespace apertura::detail {
namespace {

/// Zeroed, because kernels work on whole vectors past the last direction.
struct Scratch {
  alignas(64) std::array<double, block_size> x{}, y{}, half_turns{}, scale{};
  alignas(64) std::array<Complex, block_size> values;
};

void for_each_block(const Directions& directions,
                    const std::function<void(const Basis&, Scratch&)>& visit) {
  parallel_for(directions.size(), 8 * block_size, [&](Index begin, Index end) {
    Scratch scratch;
    for (Index first = begin; first < end; first += block_size) {
      visit(Basis(directions, first, std::min(block_size, end - first)), scratch);
    }
  });
}

void project(const Basis& basis, const Vector3& vector, double offset,
             std::array<double, block_size>& result) {
  const auto project_directions = APERTURA_DISPATCH(project_directions);
  project_directions({basis.sin_theta.data(), basis.cos_theta.data(), basis.sin_phi.data(),
                      basis.cos_phi.data(), basis.count},
                     vector.data(), offset, result.data());
}

/// to = from * exp(sign j r_hat . phase) / Phi(r_hat . depth)
void apply_factor(const PlaneMap& map, double sign, const Basis& basis, Scratch& scratch,
                  const Complex* from, bool add, Complex* to) {
  project(basis, map.phase * (sign / pi), 0, scratch.half_turns);
  if (map.depth_window != nullptr) {
    project(basis, map.depth, 0, scratch.scale);
    map.depth_window->to_corrections(scratch.scale.data(), basis.count);
  }
  const auto modulate = APERTURA_DISPATCH(modulate);
  modulate(reinterpret_cast<const double*>(from), scratch.half_turns.data(),
           map.depth_window != nullptr ? scratch.scale.data() : nullptr, basis.count, add,
           reinterpret_cast<double*>(to));
}

}  // namespace

void PlaneMap::read(const TableLayout& layout, const Table& table, const Directions& directions,
                    bool add, Column values) const {
  for_each_block(directions, [&](const Basis& basis, Scratch& scratch) {
    project(basis, x, x0, scratch.x);
    if (layout.shape().size_y > 1) project(basis, y, y0, scratch.y);
    layout.read(table, basis.count, scratch.x.data(), scratch.y.data(), scratch.values.data());
    apply_factor(*this, 1, basis, scratch, scratch.values.data(), add, &values[basis.begin]);
  });
}

Table PlaneMap::spread(const TableLayout& layout, const Directions& directions,
                       const ConstColumn& values) const {
  RealVector xs(directions.size());
  RealVector ys(directions.size());
  ComplexVector shifted(directions.size());
  for_each_block(directions, [&](const Basis& basis, Scratch& scratch) {
    project(basis, x, x0, scratch.x);
    project(basis, y, y0, scratch.y);
    std::copy_n(scratch.x.begin(), basis.count, &xs[basis.begin]);
    std::copy_n(scratch.y.begin(), basis.count, &ys[basis.begin]);
    apply_factor(*this, -1, basis, scratch, values.data() + basis.begin, false,
                 &shifted[basis.begin]);
  });
  return TablePoints(layout, std::move(xs), std::move(ys)).spread(shifted);
}

void shift_phase(const Directions& directions, const Vector3& phase, Column values) {
  if (phase.isZero(0)) return;
  PlaneMap map;
  map.phase = phase;
  for_each_block(directions, [&](const Basis& basis, Scratch& scratch) {
    std::copy_n(&values[basis.begin], basis.count, scratch.values.begin());
    apply_factor(map, 1, basis, scratch, scratch.values.data(), false, &values[basis.begin]);
  });
}

}  // namespace apertura::detail
