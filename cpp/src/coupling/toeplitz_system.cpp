#include "coupling/toeplitz_system.hpp"

#include <cmath>

#include "coupling/matrices.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {
namespace {

/// With large blocks the products outweigh the transforms, and padding does not pay.
std::array<Index, 2> padded_sizes(const Lattice& lattice, Index block_size) {
  std::array<Index, 2> sizes{2 * lattice.sizes[0] - 1, 2 * lattice.sizes[1] - 1};
  for (Index& size : sizes) size = block_size > 200 ? size : fast_length(size);
  return sizes;
}

}  // namespace

ToeplitzSystem::Circulant::Circulant(std::array<Index, 2> sizes, Index block_size)
    : sizes(sizes), blocks(evaluated(ComplexMatrix::Zero(block_size, block_size * points()))) {}

Index ToeplitzSystem::Circulant::column_at(Index x, Index y) const {
  return ((x + sizes[0]) % sizes[0] * sizes[1] + (y + sizes[1]) % sizes[1]) * blocks.rows();
}

void ToeplitzSystem::Circulant::transform(ComplexMatrix& grid, Index rows, Sign sign) const {
  const Index cell = grid.size() / points();
  const Index row = cell * sizes[1];
  if (sign == Sign::plus) fft(grid.data(), {sizes[0], row, row, 1}, sign);
  parallel_for(rows, 1 + 8192 / row, [&](Index begin, Index end) {
    for (Index x = begin; x < end; ++x) fft(grid.data() + x * row, {sizes[1], cell, cell, 1}, sign);
  });
  if (sign == Sign::minus) fft(grid.data(), {sizes[0], row, row, 1}, sign);
}

double ToeplitzSystem::bytes(const Lattice& lattice, Index block_size) {
  const auto [outer, inner] = padded_sizes(lattice, block_size);
  return bytes_of(block_size * block_size, outer * inner + lattice.sizes[0] * lattice.sizes[1]);
}

ToeplitzSystem::ToeplitzSystem(const Placement& placement, Index block_size, const Fill& fill)
    : BlockSystem(placement.size(), block_size),
      lattice_(placement.lattice().value()),
      padded_(padded_sizes(lattice_, block_size), block_size),
      inverse_(lattice_.sizes, block_size) {
  // The blocks carry the factor that the unnormalised transforms leave out.
  const auto padded_points = static_cast<double>(padded_.points());
  fill_links(placement, block_size, fill, [&](Index link, const ComplexMatrix& block) {
    const auto [x, y] = placement.offset(link);
    padded_.blocks.middleCols(padded_.column_at(x, y), block_size) = block / padded_points;
  });
  // The nearest circulant weights each offset by the share of the elements that have it.
  const double scale =
      padded_points * static_cast<double>(inverse_.points()) / static_cast<double>(elements_);
  parallel_for(block_size, 8, [&](Index begin, Index end) {
    for (Index link = 0; link < placement.link_count(); ++link) {
      const auto [x, y] = placement.offset(link);
      inverse_.blocks.middleCols(inverse_.column_at(x, y) + begin, end - begin) +=
          scale * placement.uses(link) *
          padded_.blocks.middleCols(padded_.column_at(x, y) + begin, end - begin);
    }
  });
  padded_.transform(padded_.blocks, padded_.sizes[0], Sign::minus);
  inverse_.transform(inverse_.blocks, inverse_.sizes[0], Sign::minus);
  invert_blocks(inverse_.blocks);
}

ComplexMatrix ToeplitzSystem::convolve(const Circulant& circulant, const ComplexMatrix& x) const {
  const Index width = x.cols();
  ComplexMatrix grid = evaluated(ComplexMatrix::Zero(block_size_, width * circulant.points()));
  const auto cell = [&](Index element) {
    const auto site = lattice_.indices.row(element);
    return grid.middleCols((site[0] * circulant.sizes[1] + site[1]) * width, width);
  };
  const Index grain = 1 + 20000 / (block_size_ * width);
  parallel_for(elements_, grain, [&](Index begin, Index end) {
    for (Index e = begin; e < end; ++e) cell(e) = x.middleRows(e * block_size_, block_size_);
  });
  circulant.transform(grid, lattice_.sizes[0], Sign::minus);
  multiply_blocks(circulant.blocks, grid);
  circulant.transform(grid, lattice_.sizes[0], Sign::plus);
  ComplexMatrix y(x.rows(), width);
  parallel_for(elements_, grain, [&](Index begin, Index end) {
    for (Index e = begin; e < end; ++e) y.middleRows(e * block_size_, block_size_) = cell(e);
  });
  return y;
}

double ToeplitzSystem::step_cost() const {
  // A value's trip through the transforms takes as long as 400 operations of a matrix product.
  const auto points = static_cast<double>(padded_.points() + inverse_.points());
  return points * static_cast<double>(block_size_ * (8 * block_size_ + 400));
}

ComplexMatrix ToeplitzSystem::dense() const {
  ComplexMatrix blocks = evaluated(padded_.blocks);
  padded_.transform(blocks, padded_.sizes[0], Sign::plus);
  ComplexMatrix matrix(size(), size());
  parallel_for(elements_, 1, [&](Index source, Index) {
    for (Index test = 0; test < elements_; ++test) {
      const Eigen::RowVector2i step = lattice_.indices.row(test) - lattice_.indices.row(source);
      matrix.block(test * block_size_, source * block_size_, block_size_, block_size_) =
          blocks.middleCols(padded_.column_at(step[0], step[1]), block_size_);
    }
  });
  return matrix;
}

}  // namespace apertura::detail
