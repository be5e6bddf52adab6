#include "apertura/coupling/kronecker.hpp"

#include <cmath>
#include <numeric>

#include "coupling/matrices.hpp"
#include "radiation/require.hpp"

namespace apertura::coupling {
namespace {

using detail::Op;

ComplexMatrix change_along(const char* name, const ComplexMatrix& line,
                           const ComplexVector& isolated) {
  const Index unknowns = isolated.size();
  const Index count = line.cols();
  if (count == 0 || line.rows() != count * unknowns) {
    detail::fail(name, " has ", line.rows(), " currents for each of ", count, " driven elements; ",
                 "give the ", unknowns, " currents of each of those elements");
  }
  detail::require_finite(name, line);
  ComplexMatrix change(unknowns * count, count);
  for (Index i = 0; i < count; ++i) {
    for (Index k = 0; k < count; ++k) {
      change.col(i).segment(k * unknowns, unknowns) = line.col(k).segment(i * unknowns, unknowns);
    }
    change.col(i).segment(i * unknowns, unknowns) -= isolated;
  }
  return change;
}

/// Entry (k, i) is the change of one unknown on element i with element k driven.
ComplexMatrix of_unknown(const ComplexMatrix& change, Index unknown) {
  const Index count = change.cols();
  return change(Eigen::seqN(unknown, count, change.rows() / count), Eigen::all);
}

}  // namespace

KroneckerFactors::KroneckerFactors(ComplexVector isolated, ComplexMatrix row, ComplexMatrix column,
                                   double regularization)
    : isolated_(std::move(isolated)),
      row_(std::move(row)),
      column_(std::move(column)),
      regularization_(regularization) {
  detail::require_finite("isolated", isolated_);
  if (isolated_.isZero(0)) detail::fail("isolated is empty or zero; give the driven currents");
  if (!(regularization >= 0 && std::isfinite(regularization))) {
    detail::fail("regularization is ", regularization, "; give zero or more");
  }
  row_change_ = change_along("row", row_, isolated_);
  column_change_ = change_along("column", column_, isolated_);
  const double floor = regularization * isolated_.cwiseAbs().maxCoeff();
  inverse_ = isolated_.conjugate().array() / (isolated_.array().abs2() + floor * floor).max(1e-300);
}

ComplexMatrix KroneckerFactors::currents(const ComplexVector& weights) const {
  std::vector<Index> all(isolated_.size());
  std::iota(all.begin(), all.end(), 0);
  return currents_of(weights, all);
}

ComplexMatrix KroneckerFactors::currents_of(const ComplexVector& weights,
                                            const std::vector<Index>& unknowns) const {
  detail::require_port_count(weights.size(), nx() * ny());
  detail::require_finite("weights", weights);
  const auto count = static_cast<Index>(unknowns.size());
  detail::require_memory(detail::bytes_of(count, weights.size()), "the predicted currents");
  const auto table = ComplexMatrix::Map(weights.data(), ny(), nx());
  ComplexMatrix result(count, weights.size());
  detail::parallel_for(count, 1 + 4096 / weights.size(), [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      const Index m = unknowns[i];
      const ComplexMatrix along_x =
          detail::product(Op::none, table, Op::none, of_unknown(row_change_, m));
      ComplexMatrix sum = isolated_[m] * table + along_x;
      detail::gemm(Op::transpose, of_unknown(column_change_, m), Op::none,
                   table + inverse_[m] * along_x, sum, 1, 1);
      result.row(i) = sum.reshaped().transpose();
    }
  });
  return result;
}

ComplexMatrix KroneckerFactors::port_fields(const ComplexMatrix& patterns,
                                            const ComplexVector& x_phases,
                                            const ComplexVector& y_phases) const {
  const Index unknowns = isolated_.size();
  // With U and V the changes summed along their lines, an unknown gives port (k, l) the factor
  // (J0 x_k + U_k) y_l + (x_k + U_k / J0) V_l.
  const ComplexMatrix u = detail::product(Op::none, row_change_, Op::none, x_phases);
  const ComplexMatrix v = detail::product(Op::none, column_change_, Op::none, y_phases);
  const auto by_row = ComplexMatrix::Map(u.data(), unknowns, nx());
  const auto by_column = ComplexMatrix::Map(v.data(), unknowns, ny());
  const ComplexMatrix crossed = (inverse_.asDiagonal() * by_row).rowwise() + x_phases.transpose();
  ComplexMatrix fields(nx(), ny() * patterns.cols());
  for (Index c = 0; c < patterns.cols(); ++c) {
    const auto pattern = patterns.col(c);
    const ComplexVector plain = pattern.cwiseProduct(isolated_).sum() * x_phases +
                                detail::product(Op::transpose, by_row, Op::none, pattern);
    auto field = fields.middleCols(c * ny(), ny());
    field = plain.lazyProduct(y_phases.transpose());
    detail::gemm(Op::transpose, crossed, Op::none, pattern.asDiagonal() * by_column, field, 1, 1);
  }
  return fields;
}

}  // namespace apertura::coupling
