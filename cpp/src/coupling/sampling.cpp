#include "coupling/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "numerics/blas.hpp"

namespace apertura::detail {
namespace {

ComplexMatrix orthonormal(const ComplexMatrix& columns) {
  ComplexMatrix basis(columns.rows(), 0);
  extend_basis(basis, columns);
  return basis;
}

}  // namespace

Positions spiral_directions(Index count, bool upper_half) {
  const double golden_angle = pi * (3 - std::sqrt(5.0));
  Positions directions(count, 3);
  for (Index i = 0; i < count; ++i) {
    const auto step = static_cast<double>(i);
    const double z = 1 - (upper_half ? 1 : 2) * (step + 0.5) / static_cast<double>(count);
    const Complex across = std::polar(std::sqrt(1 - z * z), golden_angle * step);
    directions.row(i) << across.real(), across.imag(), z;
  }
  return directions;
}

ComplexMatrix random_phases(Index rows, Index columns, unsigned seed) {
  std::mt19937 generator(seed);
  ComplexMatrix phases(rows, columns);
  for (Complex& phase : phases.reshaped()) {
    phase = std::polar(1.0, 2 * pi * std::ldexp(static_cast<double>(generator()), -32));
  }
  return phases;
}

void extend_basis(ComplexMatrix& basis, const ComplexMatrix& candidates) {
  Index size = basis.cols();
  basis.conservativeResize(Eigen::NoChange, std::min(basis.rows(), size + candidates.cols()));
  for (Index j = 0; j < candidates.cols() && size < basis.cols(); ++j) {
    ComplexVector fresh = candidates.col(j);
    remove_projection(basis.leftCols(size), fresh);
    if (fresh.norm() > 1e-13 * candidates.col(j).norm()) basis.col(size++) = fresh.normalized();
  }
  basis.conservativeResize(Eigen::NoChange, size);
}

ComplexMatrix Subspace::leaving(double fraction) const {
  const Index short_of_it = (remainder.array() > fraction).count();
  return vectors.leftCols(std::min(short_of_it + 1, vectors.cols()));
}

Subspace dominant_subspace(const Eigen::Ref<const ComplexMatrix>& samples, Index count) {
  const Index width = std::min({count + 8, samples.rows(), samples.cols()});
  const ComplexMatrix mix =
      product(Op::adjoint, samples, Op::none, random_phases(samples.rows(), width));
  const ComplexMatrix range = orthonormal(product(Op::none, samples, Op::none, mix));
  const ComplexMatrix reduced = product(Op::adjoint, range, Op::none, samples);
  const EigenPairs pairs = hermitian_eigenpairs(product(Op::none, reduced, Op::adjoint, reduced));

  const Index kept = std::min(count, range.cols());
  const ComplexMatrix leading = pairs.vectors.rightCols(kept).rowwise().reverse();
  Subspace subspace{product(Op::none, range, Op::none, leading), RealVector(kept)};
  const double total = samples.squaredNorm();
  double left = total;
  for (Index i = 0; i < kept; ++i) {
    left -= pairs.values[range.cols() - 1 - i];
    subspace.remainder[i] = std::sqrt(std::max(left, 0.0) / total);
  }
  return subspace;
}

}  // namespace apertura::detail
