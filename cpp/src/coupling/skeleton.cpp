#include "coupling/skeleton.hpp"

#include <algorithm>
#include <cmath>

#include "coupling/fill.hpp"
#include "coupling/green_kernel.hpp"
#include "coupling/sampling.hpp"
#include "numerics/blas.hpp"
#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {
namespace {

/// Column j of a matrix is about columns `chosen` times column j of `weights`.
struct Interpolation {
  std::vector<Index> chosen;
  RealMatrix weights;
};

/// Gram-Schmidt with pivoting. Gives nothing if more than `limit` columns are needed.
std::optional<Interpolation> interpolate(RealMatrix columns, double tol, Index limit) {
  RealVector left = columns.colwise().squaredNorm();
  const double goal = tol * tol * left.maxCoeff();
  RealMatrix factor(columns.cols(), limit);
  std::vector<Index> chosen;
  for (Index pivot = 0; left.maxCoeff(&pivot) > goal;) {
    checkpoint();
    const auto rank = static_cast<Index>(chosen.size());
    if (rank == limit) return std::nullopt;
    const RealVector axis = columns.col(pivot).normalized();
    parallel_for(columns.cols(), 1 + 32768 / columns.rows(), [&](Index begin, Index end) {
      for (Index j = begin; j < end; ++j) {
        factor(j, rank) = axis.dot(columns.col(j));
        columns.col(j) -= factor(j, rank) * axis;
        left[j] = columns.col(j).squaredNorm();
      }
    });
    chosen.push_back(pivot);
  }
  const auto rank = static_cast<Index>(chosen.size());
  RealMatrix weights = factor.leftCols(rank).transpose();
  const RealMatrix triangle = weights(Eigen::all, chosen);
  triangle.triangularView<Eigen::Upper>().solveInPlace(weights);
  return Interpolation{std::move(chosen), std::move(weights)};
}

/// The waves of the nodes at points on a sphere. Each point keeps one random phase of the wave:
/// that spans the same functions as both phases would, and makes the weights real.
RealMatrix proxy_waves(const Positions& nodes, double k, double reach, Index count) {
  const RealMatrix proxies = reach * spiral_directions(count, false);
  const ComplexVector phases = random_phases(count, 1);
  RealMatrix waves(count, nodes.rows());
  ComplexVector column(count);
  for (Index j = 0; j < nodes.rows(); ++j) {
    APERTURA_DISPATCH(green_column)
    (proxies.data(), count, nodes.row(j).data(), k, reinterpret_cast<double*>(column.data()));
    waves.col(j) = column.cwiseProduct(phases).real();
  }
  return waves;
}

Interpolation choose_nodes(const Positions& nodes, double k, double reach, double tol) {
  const Index count = nodes.rows();
  for (Index proxies = 96;; proxies *= 2) {
    require_memory(24.0 * static_cast<double>(proxies) * static_cast<double>(count),
                   "compressing the field of the element");
    // Half as many samples again as functions keep the fit good between the samples.
    auto found = interpolate(proxy_waves(nodes, k, reach, proxies), tol, 2 * proxies / 3);
    if (found) return *std::move(found);
  }
}

}  // namespace

Skeleton::Skeleton(const Surface& surface, double k, double reach, double tol) : k_(k) {
  const Positions nodes = surface.nodes();
  const Interpolation fit =
      choose_nodes(nodes.rowwise() - surface.centre().transpose(), k, reach, tol);
  points_ = nodes(fit.chosen, Eigen::all);
  moment_map_ = RealMatrix::Zero(4 * size(), surface.unknowns());
  for (Index side = 0; side < nodes.rows(); ++side) {
    const Share& share = surface.shares()[side];
    if (share.unknown < 0) continue;
    auto runs = RealMatrix::Map(moment_map_.col(share.unknown).data(), size(), 4);
    for (int node = 0; node < 3; ++node) {
      Eigen::RowVector4d moment;
      moment << surface.moment(side, node).transpose(), share.sign / (3 * k);
      runs.noalias() += fit.weights.col(side - side % 3 + node).lazyProduct(moment);
    }
  }
}

ComplexMatrix Skeleton::moments(const Eigen::Ref<const ComplexMatrix>& currents) const {
  return real_product(Op::none, moment_map_, currents);
}

ComplexMatrix Skeleton::voltages(const ComplexMatrix& potentials) const {
  return real_product(Op::transpose, moment_map_, potentials);
}

void Skeleton::add_potentials(const Pose& source, double sign,
                              const Eigen::Ref<const ComplexMatrix>& moments,
                              Eigen::Ref<ComplexMatrix> potentials) const {
  const PointCopies copies{points_.data(), size(), source.rotation.data(), source.shift.data()};
  APERTURA_DISPATCH(add_potentials)
  (copies, k_, sign * reaction_factor(k_).imag(), reinterpret_cast<const double*>(moments.data()),
   moments.cols(), reinterpret_cast<double*>(potentials.data()));
}

}  // namespace apertura::detail
