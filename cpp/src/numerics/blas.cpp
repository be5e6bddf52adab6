#include "numerics/blas.hpp"

#include <algorithm>

#include "apertura/core/errors.hpp"
#include "numerics/check.hpp"

namespace apertura::detail {
namespace {

template <class T>
using Gemm = void(const char*, const char*, const int*, const int*, const int*, const T*, const T*,
                  const int*, const T*, const int*, const T*, T*, const int*);
using Getrf = void(const int*, const int*, Complex*, const int*, int*, int*);
using Getrs = void(const char*, const int*, const int*, const Complex*, const int*, const int*,
                   Complex*, const int*, int*);

}  // namespace

#define APERTURA_BLAS_ROUTINES(X) \
  X(Gemm<double>, dgemm) X(Gemm<Complex>, zgemm) X(Getrf, zgetrf) X(Getrs, zgetrs)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and names
#ifdef APERTURA_LINKED_LAPACK
#define APERTURA_BLAS_SLOT(Type, name) \
  extern "C" Type name##_;             \
  static Type* name = name##_;
#else
#define APERTURA_BLAS_SLOT(Type, name) static Type* name = nullptr;
#endif
APERTURA_BLAS_ROUTINES(APERTURA_BLAS_SLOT)

void load_blas(const std::function<void*(const char*)>& find) {
#define APERTURA_BLAS_LOAD(Type, name) name = reinterpret_cast<Type*>(find(#name));
  APERTURA_BLAS_ROUTINES(APERTURA_BLAS_LOAD)
}
// NOLINTEND(bugprone-macro-parentheses)

namespace {

template <class Matrix>
int leading_dimension(const Matrix& matrix) {
  return static_cast<int>(std::max<Index>({matrix.outerStride(), matrix.rows(), 1}));
}

template <class T, class Input, class Output>
void call_gemm(Gemm<T>* routine, Op op_a, const Input& a, Op op_b, const Input& b, Output& c,
               T alpha, T beta) {
  const bool plain_a = op_a == Op::none;
  const bool plain_b = op_b == Op::none;
  const int m = static_cast<int>(plain_a ? a.rows() : a.cols());
  const int k = static_cast<int>(plain_a ? a.cols() : a.rows());
  const int n = static_cast<int>(plain_b ? b.cols() : b.rows());
  if (m != c.rows() || n != c.cols() || k != (plain_b ? b.rows() : b.cols())) {
    throw std::logic_error("gemm: the shapes do not match");
  }
  const char code_a = static_cast<char>(op_a);
  const char code_b = static_cast<char>(op_b);
  const int lda = leading_dimension(a);
  const int ldb = leading_dimension(b);
  const int ldc = leading_dimension(c);
  routine(&code_a, &code_b, &m, &n, &k, &alpha, a.data(), &lda, b.data(), &ldb, &beta, c.data(),
          &ldc);
}

}  // namespace

void gemm(Op op_a, const Eigen::Ref<const RealMatrix>& a, Op op_b,
          const Eigen::Ref<const RealMatrix>& b, Eigen::Ref<RealMatrix> c, double alpha,
          double beta) {
  call_gemm(dgemm, op_a, a, op_b, b, c, alpha, beta);
}

void gemm(Op op_a, const Eigen::Ref<const ComplexMatrix>& a, Op op_b,
          const Eigen::Ref<const ComplexMatrix>& b, Eigen::Ref<ComplexMatrix> c, Complex alpha,
          Complex beta) {
  call_gemm(zgemm, op_a, a, op_b, b, c, alpha, beta);
}

Lu::Lu(ComplexMatrix matrix)
    : factors_(std::move(matrix)), pivots_(static_cast<std::size_t>(factors_.rows())) {
  const int n = static_cast<int>(factors_.rows());
  const int lda = leading_dimension(factors_);
  int info = 0;
  zgetrf(&n, &n, factors_.data(), &lda, pivots_.data(), &info);
  if (info != 0) throw ConvergenceError(text("the system matrix is singular at pivot ", info));
}

void Lu::solve_in_place(Eigen::Ref<ComplexMatrix> sides, Op op) const {
  if (sides.rows() != factors_.rows()) throw std::logic_error("Lu: the shapes do not match");
  const char code = static_cast<char>(op);
  const int n = static_cast<int>(factors_.rows());
  const int count = static_cast<int>(sides.cols());
  const int lda = leading_dimension(factors_);
  const int ldb = leading_dimension(sides);
  int info = 0;
  zgetrs(&code, &n, &count, factors_.data(), &lda, pivots_.data(), sides.data(), &ldb, &info);
}

}  // namespace apertura::detail
