#include "radiation/sum/direct.hpp"

#include <algorithm>
#include <array>

#include "numerics/parallel.hpp"
#include "radiation/basis.hpp"
#include "radiation/sum/direct_kernel.hpp"
#include "radiation/sum/symmetry.hpp"

namespace apertura::detail {
namespace {

using Points = Eigen::Ref<const Positions>;

/// Up to direct_block targets, and the rows of the result that their sums go to.
struct TargetBlock {
  DirectTargets targets{};
  /// The second is for the opposite target.
  std::array<MirroredGrid::Pair, direct_block> rows{};
  /// A z component that all the targets share, and which is therefore taken into the weights.
  double common_z = 0;
  /// If not 0, the sums with -common_z are wanted too, this many rows further on.
  Index mirror_shift = 0;
};

struct TargetSource {
  Index blocks;
  std::function<void(Index index, TargetBlock& block)> fill;
};

/// Enough to hide the cost of the phasors, and few enough for the sums to stay in cache.
constexpr Index columns_per_pass = 96;
/// Between two chances to stop. Partial sums also keep rounding from growing with the count.
constexpr Index points_per_pass = 4096;
/// Few enough for their lifted weights to stay in cache.
constexpr Index points_per_lift = 192;

void store(const DirectSums& sums, const TargetBlock& block, Complex* column) {
  for (Index i = 0; i < block.targets.count; ++i) {
    const auto [row, opposite] = block.rows[i];
    column[row] = {sums.cos_re[i] - sums.sin_im[i], sums.cos_im[i] + sums.sin_re[i]};
    if (opposite < 0) continue;
    column[opposite] = {sums.cos_re[i] + sums.sin_im[i], sums.cos_im[i] - sums.sin_re[i]};
  }
}

DirectTerms terms_of(const Points& points, const Weights& weights) {
  return {points.data(), points.rows(), reinterpret_cast<const double*>(weights.data()),
          weights.outerStride(), weights.cols()};
}

/// The sums of one block: one per column of weights, and then those of the mirror image if wanted.
void sum_block(const Points& points, const Weights& weights, const TargetBlock& block,
               std::vector<DirectSums>& sums, ComplexMatrix& lifted) {
  const auto add_terms = APERTURA_DISPATCH(add_terms);
  const auto lift_weights = APERTURA_DISPATCH(lift_weights);
  const bool is_mirrored = block.mirror_shift != 0;
  const bool is_lifted = is_mirrored || block.common_z != 0;
  const Index columns = (is_mirrored ? 2 : 1) * weights.cols();
  const Index step = is_lifted ? points_per_lift : points_per_pass;
  sums.assign(columns, {});
  if (is_lifted && lifted.cols() < columns) lifted.resize(points_per_lift, columns);
  for (Index n = 0; n < points.rows(); n += step) {
    if (n > 0 && n % points_per_pass < step) checkpoint();
    const Index count = std::min(step, points.rows() - n);
    DirectTerms terms = terms_of(points.middleRows(n, count), weights.middleRows(n, count));
    if (is_lifted) {
      lift_weights(terms, block.common_z, is_mirrored, points_per_lift,
                   reinterpret_cast<double*>(lifted.data()));
      terms = terms_of(points.middleRows(n, count), lifted.leftCols(columns));
    }
    add_terms(terms, block.targets, sums.data());
  }
}

void sum_blocks(const Points& points, const Weights& weights, const TargetSource& source,
                Values values) {
  const Index passes = (weights.cols() + columns_per_pass - 1) / columns_per_pass;
  const Index pass_width = (weights.cols() + passes - 1) / passes;
  const Index block_work = direct_block * (points.rows() + 4) * (7 + pass_width) / 8;
  parallel_for(source.blocks * passes, 40000 / block_work, [&](Index begin, Index end) {
    std::vector<DirectSums> sums;
    ComplexMatrix lifted;
    TargetBlock block;
    for (Index piece = begin; piece < end; ++piece) {
      const Index first_column = piece / source.blocks * pass_width;
      const Index columns = std::min(pass_width, weights.cols() - first_column);
      source.fill(piece % source.blocks, block);
      sum_block(points, weights.middleCols(first_column, columns), block, sums, lifted);
      for (Index c = 0; c < columns; ++c) {
        Complex* column = values.col(first_column + c).data();
        store(sums[c], block, column);
        if (block.mirror_shift != 0) store(sums[columns + c], block, column + block.mirror_shift);
      }
    }
  });
}

/// With too few targets to share out, each thread takes a part of the points.
void sum_terms(const Positions& points, const Weights& weights, const TargetSource& source,
               Values values) {
  const Index parts = std::min<Index>(available_threads(), points.rows() * values.rows() / 50000);
  if (parts < 2 || source.blocks >= 4 * parts || parts > points.rows()) {
    sum_blocks(points, weights, source, values);
    return;
  }
  std::vector<ComplexMatrix> partial(parts, ComplexMatrix(values.rows(), values.cols()));
  parallel_for(parts, 1, [&](Index part, Index /*end*/) {
    const Index first = points.rows() * part / parts;
    const Index count = points.rows() * (part + 1) / parts - first;
    sum_blocks(points.middleRows(first, count), weights.middleRows(first, count), source,
               partial[part]);
  });
  values.setZero();
  for (const ComplexMatrix& part : partial) values += part;
}

Index blocks_for(Index count) { return (count + direct_block - 1) / direct_block; }

/// Sizes block `index` of a list of `count` targets, and returns its first.
Index start_block(Index index, Index count, TargetBlock& block) {
  const Index first = index * direct_block;
  block.targets.count = std::min<Index>(direct_block, count - first);
  for (Index i = 0; i < block.targets.count; ++i) block.rows[i] = {first + i, -1};
  return first;
}

void set_target(DirectTargets& targets, Index i, double x, double y, double z) {
  targets.x[i] = x;
  targets.y[i] = y;
  targets.z[i] = z;
}

TargetSource from_vectors(const Positions& vectors, double scale) {
  return {blocks_for(vectors.rows()), [&vectors, scale](Index index, TargetBlock& block) {
            const Index first = start_block(index, vectors.rows(), block);
            for (Index i = 0; i < block.targets.count; ++i) {
              const Vector3 scaled = scale * vectors.row(first + i);
              set_target(block.targets, i, scaled.x(), scaled.y(), scaled.z());
            }
          }};
}

TargetSource from_angles(const Directions& directions, double scale) {
  return {blocks_for(directions.size()), [&directions, scale](Index index, TargetBlock& block) {
            const Index first = start_block(index, directions.size(), block);
            const Basis basis(directions, first, block.targets.count);
            for (Index i = 0; i < basis.count; ++i) {
              const double across = scale * basis.sin_theta[i];
              set_target(block.targets, i, across * basis.cos_phi[i], across * basis.sin_phi[i],
                         scale * basis.cos_theta[i]);
            }
          }};
}

/// A block lies within one row. `lift` is the scale of z, or 0 for points that have none.
TargetSource from_mirrored(const Directions::Data& grid, const MirroredGrid& mirrored, double scale,
                           double lift) {
  const auto columns = static_cast<Index>(mirrored.columns.size());
  const Index per_row = blocks_for(columns);
  const auto fill = [=, &grid, &mirrored](Index index, TargetBlock& block) {
    const Index width = grid.phi.size();
    const auto [row, mirror_row] = mirrored.rows[index / per_row];
    const Index first = start_block(index % per_row, columns, block);
    const double across = scale * grid.sin_theta[row];
    block.common_z = lift * grid.cos_theta[row];
    block.mirror_shift = mirror_row < 0 ? 0 : (mirror_row - row) * width;
    for (Index i = 0; i < block.targets.count; ++i) {
      const auto [column, opposite] = mirrored.columns[first + i];
      set_target(block.targets, i, across * grid.cos_phi[column], across * grid.sin_phi[column], 0);
      block.rows[i] = {row * width + column, opposite < 0 ? -1 : row * width + opposite};
    }
  };
  return {static_cast<Index>(mirrored.rows.size()) * per_row, fill};
}

double half_turns_per_metre(const Sources& sources) {
  return 2 * sources.frequency / speed_of_light;
}

}  // namespace

void direct_sum(const Sources& sources, const Weights& weights, const Directions& directions,
                Values values) {
  const Cloud& cloud = *sources.cloud;
  const Positions& points = cloud.positions();
  const double scale = half_turns_per_metre(sources);
  const Directions::Data& data = directions.data();
  if (const auto mirrored = MirroredGrid::find(cloud, directions)) {
    const double lift = cloud.low().z() == 0 && cloud.high().z() == 0 ? 0 : scale;
    sum_terms(points, weights, from_mirrored(data, *mirrored, scale, lift), values);
  } else if (data.kind == Directions::Data::Kind::vectors) {
    sum_terms(points, weights, from_vectors(data.vectors, scale), values);
  } else {
    sum_terms(points, weights, from_angles(directions, scale), values);
  }
}

void direct_adjoint(const Sources& sources, const Weights& values, const Directions& directions,
                    Values weights) {
  sum_terms(directions.unit_vectors(), values,
            from_vectors(sources.cloud->positions(), -half_turns_per_metre(sources)), weights);
}

}  // namespace apertura::detail
