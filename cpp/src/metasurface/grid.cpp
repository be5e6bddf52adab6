#include "metasurface/grid.hpp"

#include <algorithm>

#include "metasurface/product_kernel.hpp"
#include "numerics/fft.hpp"
#include "numerics/parallel.hpp"
#include "numerics/quadrature.hpp"

namespace apertura::metasurface {
namespace {

using detail::tile_size;

/// A column per radius or radial function, holding the four runs of an order side by side.
using Bundle = Eigen::Matrix<Complex, tile_size / 2, Eigen::Dynamic>;

Index tiles_for(Index count) { return (count + tile_size - 1) / tile_size; }

double* numbers(Bundle& bundle) { return reinterpret_cast<double*>(bundle.data()); }

void transform_angles(ComplexMatrix& values, detail::Sign sign) {
  detail::fft(values.data(), {values.cols(), values.rows(), values.rows(), 1}, sign);
}

}  // namespace

PolarGrid::PolarGrid(BasisSize size, Index symmetry)
    : angles(symmetry * detail::fast_length((3 * size.harmonics + 7) / symmetry + 1)) {
  // A Gauss rule on (0, 1) needs a point for every four radians of phase.
  const Index count = tile_size * tiles_for(static_cast<Index>(0.75 * cutoff(size)) + 8);
  const detail::Rule rule = detail::gauss_legendre(count, 0, 1);
  radii = rule.nodes;
  areas = rule.weights.cwiseProduct(radii) * (2 * pi / static_cast<double>(angles));
}

GridTransform::GridTransform(const Expansion& expansion, const PolarGrid& grid)
    : expansion_(expansion), grid_(grid), tables_(expansion.radial.orders()) {
  const detail::BesselTable bessel = expansion.radial.table();
  detail::parallel_for(expansion.radial.orders(), 1, [&](Index order, Index /*end*/) {
    if (expansion.runs[order].empty()) return;
    const RealMatrix values = expansion.radial.values(order, grid.radii, bessel);
    const Index width = tile_size * tiles_for(values.cols());
    RealVector& table = tables_[order] = RealVector::Zero(values.rows() * width);
    for (Index row = 0; row < values.rows(); row += tile_size) {
      for (Index m = 0; m < values.cols(); ++m) {
        std::copy_n(&values(row, m), tile_size, &table[row * width + m * tile_size]);
      }
    }
  });
  std::vector<bool> is_used(grid.angles);
  for (const std::vector<Run>& runs : expansion.runs) {
    for (const Run& run : runs) is_used[column(run.harmonic)] = true;
  }
  for (Index i = 0; i < grid.angles; ++i) {
    if (!is_used[i]) empty_columns_.push_back(i);
  }
}

void GridTransform::to_grid(const ComplexVector& coefficients, ComplexMatrix& values) const {
  const Index radii = grid_.radii.size();
  const Index orders = expansion_.radial.orders();
  values.resize(expansion_.components * radii, grid_.angles);
  const auto product = APERTURA_DISPATCH(tiled_product);
  detail::parallel_for(orders, 2, [&](Index begin, Index end) {
    Bundle in(tile_size / 2, tile_size * tiles_for(expansion_.radial.count(begin)));
    Bundle out(tile_size / 2, radii);
    for (Index order = begin; order < end; ++order) {
      for (std::size_t i = order; i < empty_columns_.size(); i += orders) {
        values.col(empty_columns_[i]).setZero();
      }
      const std::vector<Run>& runs = expansion_.runs[order];
      if (runs.empty()) continue;
      const Index count = expansion_.radial.count(order);
      in.setZero();
      Index lane = 0;
      for (const Run& run : runs) {
        in.row(lane++).head(count) = run.sign * coefficients.segment(run.offset, count);
      }
      product(tables_[order].data(), radii / tile_size, tiles_for(count), numbers(in),
              numbers(out));
      lane = 0;
      for (const Run& run : runs) {
        values.col(column(run.harmonic)).segment(run.component * radii, radii) = out.row(lane++);
      }
    }
  });
  transform_angles(values, detail::Sign::plus);
}

ComplexVector GridTransform::project(ComplexMatrix& values) const {
  transform_angles(values, detail::Sign::minus);
  const Index radii = grid_.radii.size();
  ComplexVector coefficients(expansion_.size);
  const auto product = APERTURA_DISPATCH(add_tiled_transposed_product);
  detail::parallel_for(expansion_.radial.orders(), 2, [&](Index begin, Index end) {
    Bundle in = Bundle::Zero(tile_size / 2, radii);
    Bundle out(tile_size / 2, tile_size * tiles_for(expansion_.radial.count(begin)));
    for (Index order = begin; order < end; ++order) {
      const std::vector<Run>& runs = expansion_.runs[order];
      if (runs.empty()) continue;
      const Index count = expansion_.radial.count(order);
      Index lane = 0;
      for (const Run& run : runs) {
        const Complex* ring = &values(run.component * radii, column(run.harmonic));
        for (Index i = 0; i < radii; ++i) in(lane, i) = ring[i] * grid_.areas[i];
        ++lane;
      }
      out.setZero();
      product(tables_[order].data(), radii / tile_size, tiles_for(count), numbers(in),
              numbers(out));
      lane = 0;
      for (const Run& run : runs) {
        coefficients.segment(run.offset, count) = run.sign * out.row(lane++).head(count);
      }
    }
  });
  return coefficients;
}

double GridTransform::table_entries() const {
  double entries = 0;
  for (const RealVector& table : tables_) entries += static_cast<double>(table.size());
  return entries;
}

}  // namespace apertura::metasurface
