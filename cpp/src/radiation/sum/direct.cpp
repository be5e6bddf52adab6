#include "radiation/sum/direct.hpp"

#include <algorithm>
#include <array>

#include "numerics/parallel.hpp"
#include "radiation/basis.hpp"
#include "radiation/sum/direct_kernel.hpp"

namespace apertura::detail {
namespace {

using Pair = Antipodes::Pair;
using Pairs = std::array<Pair, direct_block>;
/// Fills targets.count vectors from `begin` on, and names the rows that their sums go to.
using TargetSource = std::function<void(Index begin, DirectTargets& targets, Pairs& rows)>;

/// Enough to hide the cost of the phasors, and few enough for the sums to stay in cache.
constexpr Index columns_per_pass = 96;
/// Between two chances to stop. Partial sums also keep rounding from growing with the count.
constexpr Index points_per_pass = 4096;

void store(const DirectSums& sums, const Pairs& rows, Index count, Complex* column) {
  for (Index i = 0; i < count; ++i) {
    column[rows[i].first] = {sums.cos_re[i] - sums.sin_im[i], sums.cos_im[i] + sums.sin_re[i]};
    if (rows[i].second < 0) continue;
    column[rows[i].second] = {sums.cos_re[i] + sums.sin_im[i], sums.cos_im[i] - sums.sin_re[i]};
  }
}

void sum_blocks(const Eigen::Ref<const Positions>& points, const Weights& weights, Index targets,
                const TargetSource& source, Values values) {
  const auto add_terms = APERTURA_DISPATCH(add_terms);
  const Index blocks = (targets + direct_block - 1) / direct_block;
  const Index passes = (weights.cols() + columns_per_pass - 1) / columns_per_pass;
  const Index pass_width = (weights.cols() + passes - 1) / passes;
  const Index block_work = direct_block * (points.rows() + 4) * (7 + pass_width) / 8;
  parallel_for(blocks * passes, 40000 / block_work, [&](Index begin, Index end) {
    std::vector<DirectSums> sums(pass_width);
    DirectTargets block{};
    Pairs rows{};
    for (Index piece = begin; piece < end; ++piece) {
      const Index first_column = piece / blocks * pass_width;
      const Index columns = std::min(pass_width, weights.cols() - first_column);
      const Index first = piece % blocks * direct_block;
      block.count = std::min<Index>(direct_block, targets - first);
      source(first, block, rows);
      if (piece > begin) std::fill(sums.begin(), sums.end(), DirectSums{});
      for (Index n = 0; n < points.rows(); n += points_per_pass) {
        if (n > 0) checkpoint();
        const Complex* from = weights.data() + first_column * weights.outerStride() + n;
        add_terms({points.data() + 3 * n, std::min(points_per_pass, points.rows() - n),
                   reinterpret_cast<const double*>(from), weights.outerStride(), columns},
                  block, sums.data());
      }
      for (Index c = 0; c < columns; ++c) {
        store(sums[c], rows, block.count, values.col(first_column + c).data());
      }
    }
  });
}

/// With too few targets to share out, each thread takes a part of the points.
void sum_terms(const Positions& points, const Weights& weights, Index targets,
               const TargetSource& source, Values values) {
  const Index parts = std::min<Index>(available_threads(), points.rows() * targets / 50000);
  if (parts < 2 || targets >= 4 * parts * direct_block || parts > points.rows()) {
    sum_blocks(points, weights, targets, source, values);
    return;
  }
  std::vector<ComplexMatrix> partial(parts, ComplexMatrix(values.rows(), values.cols()));
  parallel_for(parts, 1, [&](Index part, Index /*end*/) {
    const Index first = points.rows() * part / parts;
    const Index count = points.rows() * (part + 1) / parts - first;
    sum_blocks(points.middleRows(first, count), weights.middleRows(first, count), targets, source,
               partial[part]);
  });
  values.setZero();
  for (const ComplexMatrix& part : partial) values += part;
}

void set_target(DirectTargets& targets, Index i, double x, double y, double z) {
  targets.x[i] = x;
  targets.y[i] = y;
  targets.z[i] = z;
}

TargetSource from_vectors(const Positions& vectors, double scale) {
  return [&vectors, scale](Index begin, DirectTargets& targets, Pairs& rows) {
    for (Index i = 0; i < targets.count; ++i) {
      const Vector3 scaled = scale * vectors.row(begin + i);
      set_target(targets, i, scaled.x(), scaled.y(), scaled.z());
      rows[i] = {begin + i, -1};
    }
  };
}

TargetSource from_angles(const Directions& directions, double scale) {
  return [&directions, scale](Index begin, DirectTargets& targets, Pairs& rows) {
    const Basis basis(directions, begin, targets.count);
    for (Index i = 0; i < targets.count; ++i) {
      const double across = scale * basis.sin_theta[i];
      set_target(targets, i, across * basis.cos_phi[i], across * basis.sin_phi[i],
                 scale * basis.cos_theta[i]);
      rows[i] = {begin + i, -1};
    }
  };
}

TargetSource from_pairs(const Directions::Data& grid, const Antipodes& antipodes, double scale) {
  return [&grid, &antipodes, scale](Index begin, DirectTargets& targets, Pairs& rows) {
    antipodes.get(begin, targets.count, rows.data());
    const Index width = grid.phi.size();
    Index row = rows[0].first / width;
    for (Index i = 0; i < targets.count; ++i) {
      while (rows[i].first >= (row + 1) * width) ++row;
      const Index column = rows[i].first - row * width;
      const double across = scale * grid.sin_theta[row];
      set_target(targets, i, across * grid.cos_phi[column], across * grid.sin_phi[column],
                 scale * grid.cos_theta[row]);
    }
  };
}

double half_turns_per_metre(const Sources& sources) {
  return 2 * sources.frequency / speed_of_light;
}

}  // namespace

void direct_sum(const Sources& sources, const Weights& weights, const Directions& directions,
                const std::optional<Antipodes>& antipodes, Values values) {
  const Positions& points = sources.cloud->positions();
  const double scale = half_turns_per_metre(sources);
  const Directions::Data& data = directions.data();
  if (antipodes) {
    sum_terms(points, weights, antipodes->size(), from_pairs(data, *antipodes, scale), values);
  } else if (data.kind == Directions::Data::Kind::vectors) {
    sum_terms(points, weights, directions.size(), from_vectors(data.vectors, scale), values);
  } else {
    sum_terms(points, weights, directions.size(), from_angles(directions, scale), values);
  }
}

void direct_adjoint(const Sources& sources, const Weights& values, const Directions& directions,
                    Values weights) {
  const Positions& points = sources.cloud->positions();
  sum_terms(directions.unit_vectors(), values, points.rows(),
            from_vectors(points, -half_turns_per_metre(sources)), weights);
}

}  // namespace apertura::detail
