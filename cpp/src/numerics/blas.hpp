// Large products and factorisations. Eigen's own run at baseline speed, so these go to BLAS and
// LAPACK: the ones linked into a C++ build, or SciPy's in the Python package.
#pragma once

#include <functional>
#include <vector>

#include "apertura/core/types.hpp"

namespace apertura::detail {

/// Fills the table of routines from their lower-case names. A linked build needs no call.
void load_blas(const std::function<void*(const char* name)>& find);

/// Holds OpenBLAS at one thread while any such object lives. Its pool would fight ours for the
/// cores, so the routines here split their work with parallel_for instead.
class SerialBlas {
 public:
  SerialBlas();
  ~SerialBlas();
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;
};

enum class Op : char { none = 'N', transpose = 'T', adjoint = 'C' };

/// c = alpha op(a) op(b) + beta c. Blocks of column-major matrices are used in place.
void gemm(Op op_a, const Eigen::Ref<const RealMatrix>& a, Op op_b,
          const Eigen::Ref<const RealMatrix>& b, Eigen::Ref<RealMatrix> c, double alpha = 1,
          double beta = 0);
void gemm(Op op_a, const Eigen::Ref<const ComplexMatrix>& a, Op op_b,
          const Eigen::Ref<const ComplexMatrix>& b, Eigen::Ref<ComplexMatrix> c, Complex alpha = 1,
          Complex beta = 0);

/// op(a) op(b) as a new matrix.
ComplexMatrix product(Op op_a, const Eigen::Ref<const ComplexMatrix>& a, Op op_b,
                      const Eigen::Ref<const ComplexMatrix>& b);

/// op(a) b for a real a, at half the cost of a complex product.
ComplexMatrix real_product(Op op_a, const Eigen::Ref<const RealMatrix>& a,
                           const Eigen::Ref<const ComplexMatrix>& b);

/// Takes from `vector` its part in the span of orthonormal columns, and returns its coordinates.
ComplexVector remove_projection(const Eigen::Ref<const ComplexMatrix>& basis,
                                Eigen::Ref<ComplexVector> vector);

struct EigenPairs {
  /// Ascending.
  RealVector values;
  ComplexMatrix vectors;
};

/// For small matrices: the call cannot be interrupted.
EigenPairs hermitian_eigenpairs(ComplexMatrix matrix);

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
