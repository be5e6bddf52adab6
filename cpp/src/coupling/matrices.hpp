// Helpers for the large matrices that the solvers pass around.
#pragma once

#include "numerics/blas.hpp"
#include "numerics/memory.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {

/// The bytes of a complex matrix.
inline double bytes_of(Index rows, Index columns) {
  return 16 * static_cast<double>(rows) * static_cast<double>(columns);
}

/// Fresh pages are slow to touch, so the threads share the assignment and the caller can stop it.
template <class Expression>
ComplexMatrix evaluated(const Expression& values) {
  auto matrix = allocate<ComplexMatrix>(values.rows(), values.cols());
  parallel_for(matrix.cols(), 1 + 65536 / (matrix.rows() + 1), [&](Index begin, Index end) {
    matrix.middleCols(begin, end - begin) = values.middleCols(begin, end - begin);
  });
  return matrix;
}

inline ComplexMatrix identity_matrix(Index size) {
  return evaluated(ComplexMatrix::Identity(size, size));
}

/// The same numbers, in columns of another length.
inline auto in_columns_of(Index rows, const ComplexMatrix& matrix) {
  return ComplexMatrix::Map(matrix.data(), rows, matrix.size() / rows);
}

/// `block` applied to each element's run of rows in `columns`.
inline ComplexMatrix for_each_element(const ComplexMatrix& block, const ComplexMatrix& columns) {
  const Index runs = columns.rows() / block.cols();
  ComplexMatrix result(block.rows() * runs, columns.cols());
  auto target = ComplexMatrix::Map(result.data(), block.rows(), runs * columns.cols());
  gemm(Op::none, block, Op::none, in_columns_of(block.cols(), columns), target);
  return result;
}

}  // namespace apertura::detail
