// Large products and factorisations. Eigen's own run at baseline speed, so these go to BLAS and
// LAPACK: the ones linked into a C++ build, or SciPy's in the Python package.
#pragma once

#include <functional>
#include <vector>

#include "apertura/core/types.hpp"

namespace apertura::detail {

/// Fills the table of routines from their lower-case names. A linked build needs no call.
void load_blas(const std::function<void*(const char* name)>& find);

enum class Op : char { none = 'N', transpose = 'T', adjoint = 'C' };

/// c = alpha op(a) op(b) + beta c. Blocks of column-major matrices are used in place.
void gemm(Op op_a, const Eigen::Ref<const RealMatrix>& a, Op op_b,
          const Eigen::Ref<const RealMatrix>& b, Eigen::Ref<RealMatrix> c, double alpha = 1,
          double beta = 0);
void gemm(Op op_a, const Eigen::Ref<const ComplexMatrix>& a, Op op_b,
          const Eigen::Ref<const ComplexMatrix>& b, Eigen::Ref<ComplexMatrix> c, Complex alpha = 1,
          Complex beta = 0);

/// LU factors with partial pivoting.
class Lu {
 public:
  /// Throws ConvergenceError if the matrix is exactly singular.
  explicit Lu(ComplexMatrix matrix);
  /// Overwrites the columns of `sides` with op(matrix)^-1 times them.
  void solve_in_place(Eigen::Ref<ComplexMatrix> sides, Op op = Op::none) const;

 private:
  ComplexMatrix factors_;
  std::vector<int> pivots_;
};

}  // namespace apertura::detail
