#include "numerics/blas.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <mutex>

#include "apertura/core/errors.hpp"
#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {
namespace {

template <class T>
using Gemm = void(const char*, const char*, const int*, const int*, const int*, const T*, const T*,
                  const int*, const T*, const int*, const T*, T*, const int*);
using Gemv = void(const char*, const int*, const int*, const Complex*, const Complex*, const int*,
                  const Complex*, const int*, const Complex*, Complex*, const int*);
using Trsm = void(const char*, const char*, const char*, const char*, const int*, const int*,
                  const Complex*, const Complex*, const int*, Complex*, const int*);
using Laswp = void(const int*, Complex*, const int*, const int*, const int*, const int*,
                   const int*);
using Heev = void(const char*, const char*, const int*, Complex*, const int*, double*, Complex*,
                  const int*, double*, int*);
using Getrf = void(const int*, const int*, Complex*, const int*, int*, int*);
using Getrs = void(const char*, const int*, const int*, const Complex*, const int*, const int*,
                   Complex*, const int*, int*);

}  // namespace

#define APERTURA_BLAS_ROUTINES(X) \
  X(Gemm<double>, dgemm)          \
  X(Gemm<Complex>, zgemm)         \
  X(Getrf, zgetrf) X(Getrs, zgetrs) X(Gemv, zgemv) X(Trsm, ztrsm) X(Laswp, zlaswp) X(Heev, zheev)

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

/// OpenBLAS's own thread setting, in the library that holds our routines. Other BLAS have none.
struct BlasThreads {
  BlasThreads() {
    Dl_info info;
    void* library = dladdr(reinterpret_cast<void*>(zgemm), &info) != 0
                        ? dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD)
                        : nullptr;
    for (const std::string prefix : {"scipy_openblas", "openblas"}) {
      if (set != nullptr) break;
      get = reinterpret_cast<int (*)()>(dlsym(library, (prefix + "_get_num_threads").c_str()));
      set = reinterpret_cast<void (*)(int)>(dlsym(library, (prefix + "_set_num_threads").c_str()));
    }
  }

  int (*get)() = nullptr;
  void (*set)(int) = nullptr;
  std::mutex mutex;
  int holders = 0;
  int saved = 1;
};

BlasThreads& blas_threads() {
  static BlasThreads threads;
  return threads;
}

thread_local int guards_on_this_thread = 0;

template <class Matrix>
int leading_dimension(const Matrix& matrix) {
  return static_cast<int>(std::max<Index>({matrix.outerStride(), matrix.rows(), 1}));
}

/// The length of the pieces of `count` items that take `work` multiplications each: a piece for
/// every thread, but none too short to be worth one or too long to wait for.
Index piece_length(Index count, double work) {
  const double total = work * static_cast<double>(count);
  if (total < 3e5) return count;
  const double threads = available_threads();
  const auto pieces = static_cast<Index>(threads * std::ceil(total / (1e9 * threads)));
  return 8 * ((count + 8 * pieces - 1) / (8 * pieces));
}

template <class T, class Input, class Output>
void call_gemm(Gemm<T>* routine, Op op_a, const Input& a, Op op_b, const Input& b, Output& c,
               T alpha, T beta) {
  const bool plain_a = op_a == Op::none;
  const bool plain_b = op_b == Op::none;
  const Index m = plain_a ? a.rows() : a.cols();
  const int k = static_cast<int>(plain_a ? a.cols() : a.rows());
  const Index n = plain_b ? b.cols() : b.rows();
  if (m != c.rows() || n != c.cols() || k != (plain_b ? b.rows() : b.cols())) {
    throw std::logic_error("gemm: the shapes do not match");
  }
  const char code_a = static_cast<char>(op_a);
  const char code_b = static_cast<char>(op_b);
  const int lda = leading_dimension(a);
  const int ldb = leading_dimension(b);
  const int ldc = leading_dimension(c);
  const auto multiply = [&](Index row, Index row_end, Index column, Index column_end) {
    const int rows = static_cast<int>(row_end - row);
    const int columns = static_cast<int>(column_end - column);
    routine(&code_a, &code_b, &rows, &columns, &k, &alpha, a.data() + row * (plain_a ? 1 : lda),
            &lda, b.data() + column * (plain_b ? ldb : 1), &ldb, &beta,
            c.data() + row + column * ldc, &ldc);
  };
  const double work = static_cast<double>(std::min(m, n)) * k;
  // OpenBLAS keeps a product this small on one thread by itself.
  if (work * static_cast<double>(std::max(m, n)) < 8192) return multiply(0, m, 0, n);
  const SerialBlas serial;
  if (m > n) {
    parallel_for(m, piece_length(m, work), [&](Index from, Index to) { multiply(from, to, 0, n); });
  } else {
    parallel_for(n, piece_length(n, work), [&](Index from, Index to) { multiply(0, m, from, to); });
  }
}

}  // namespace

SerialBlas::SerialBlas() {
  if (guards_on_this_thread++ > 0) return;
  BlasThreads& threads = blas_threads();
  const std::lock_guard<std::mutex> lock(threads.mutex);
  if (threads.holders++ > 0 || threads.set == nullptr) return;
  threads.saved = threads.get();
  if (threads.saved > 1) threads.set(1);
}

SerialBlas::~SerialBlas() {
  if (--guards_on_this_thread > 0) return;
  BlasThreads& threads = blas_threads();
  const std::lock_guard<std::mutex> lock(threads.mutex);
  if (--threads.holders == 0 && threads.saved > 1) threads.set(threads.saved);
}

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

ComplexMatrix product(Op op_a, const Eigen::Ref<const ComplexMatrix>& a, Op op_b,
                      const Eigen::Ref<const ComplexMatrix>& b) {
  ComplexMatrix c(op_a == Op::none ? a.rows() : a.cols(), op_b == Op::none ? b.cols() : b.rows());
  gemm(op_a, a, op_b, b, c);
  return c;
}

ComplexMatrix real_product(Op op_a, const Eigen::Ref<const RealMatrix>& a,
                           const Eigen::Ref<const ComplexMatrix>& b) {
  RealMatrix parts(b.rows(), 2 * b.cols());
  parts << b.real(), b.imag();
  RealMatrix sums(op_a == Op::none ? a.rows() : a.cols(), parts.cols());
  gemm(op_a, a, Op::none, parts, sums);
  ComplexMatrix c(sums.rows(), b.cols());
  c.real() = sums.leftCols(b.cols());
  c.imag() = sums.rightCols(b.cols());
  return c;
}

ComplexVector remove_projection(const Eigen::Ref<const ComplexMatrix>& basis,
                                Eigen::Ref<ComplexVector> vector) {
  const int n = static_cast<int>(basis.cols());
  const int lda = leading_dimension(basis);
  const int step = 1;
  const Complex zero = 0;
  const Complex one = 1;
  const Complex minus_one = -1;
  const SerialBlas serial;
  // Pieces of fixed length keep the sums the same whatever the thread count.
  constexpr Index piece = 4096;
  ComplexMatrix shares(n, (basis.rows() + piece - 1) / piece);
  ComplexVector total = ComplexVector::Zero(n);
  // A second pass is needed only where the first has cancelled most digits.
  for (int pass = 0; pass < 2; ++pass) {
    parallel_for(basis.rows(), piece, [&](Index begin, Index end) {
      const int m = static_cast<int>(end - begin);
      zgemv("C", &m, &n, &one, basis.data() + begin, &lda, &vector[begin], &step, &zero,
            shares.col(begin / piece).data(), &step);
    });
    const ComplexVector part = shares.rowwise().sum();
    parallel_for(basis.rows(), piece, [&](Index begin, Index end) {
      const int m = static_cast<int>(end - begin);
      zgemv("N", &m, &n, &minus_one, basis.data() + begin, &lda, part.data(), &step, &one,
            &vector[begin], &step);
    });
    total += part;
    if (vector.squaredNorm() > 0.01 * part.squaredNorm()) break;
  }
  return total;
}

EigenPairs hermitian_eigenpairs(ComplexMatrix matrix) {
  const int n = static_cast<int>(matrix.rows());
  const int lda = leading_dimension(matrix);
  const int room = 64 * lda;
  RealVector values(n);
  ComplexVector work(room);
  RealVector real_work(3 * lda);
  int info = 0;
  const SerialBlas serial;
  zheev("V", "L", &n, matrix.data(), &lda, values.data(), work.data(), &room, real_work.data(),
        &info);
  if (info != 0) throw ConvergenceError("the eigenvalues of a Hermitian matrix did not converge");
  return {std::move(values), std::move(matrix)};
}

Lu::Lu(ComplexMatrix matrix)
    : factors_(std::move(matrix)), pivots_(static_cast<std::size_t>(factors_.rows())) {
  const SerialBlas serial;
  const int n = static_cast<int>(factors_.rows());
  const int lda = leading_dimension(factors_);
  const int panel = n < 2000 ? 96 : 192;
  const int step = 1;
  const Complex one = 1;
  // Right-looking by panels, so that threads share the updates and the caller can stop between.
  for (int first = 0; first < n; first += panel) {
    const int height = n - first;
    const int width = std::min(panel, height);
    const int next = first + width;
    const Complex* corner = &factors_(first, first);
    int info = 0;
    zgetrf(&height, &width, &factors_(first, first), &lda, &pivots_[first], &info);
    if (info != 0) {
      throw ConvergenceError(text("the system matrix is singular at pivot ", first + info));
    }
    const auto swap_rows = [&](Index column, int count) {
      zlaswp(&count, &factors_(first, column), &lda, &step, &width, &pivots_[first], &step);
    };
    parallel_for(first, 256,
                 [&](Index from, Index to) { swap_rows(from, static_cast<int>(to - from)); });
    const double work = static_cast<double>(height) * width;
    parallel_for(n - next, piece_length(n - next, work), [&](Index from, Index to) {
      const int count = static_cast<int>(to - from);
      auto columns = factors_.middleCols(next + from, count);
      swap_rows(next + from, count);
      ztrsm("L", "L", "N", "U", &width, &count, &one, corner, &lda, &columns(first, 0), &lda);
      gemm(Op::none, factors_.block(next, first, n - next, width), Op::none,
           columns.middleRows(first, width), columns.bottomRows(n - next), -1, 1);
    });
    for (int row = first; row < next; ++row) pivots_[row] += first;
  }
}

void Lu::solve_in_place(Eigen::Ref<ComplexMatrix> sides, Op op) const {
  if (sides.rows() != factors_.rows()) throw std::logic_error("Lu: the shapes do not match");
  const SerialBlas serial;
  const char code = static_cast<char>(op);
  const int n = static_cast<int>(factors_.rows());
  const int lda = leading_dimension(factors_);
  const int ldb = leading_dimension(sides);
  const Index piece = piece_length(sides.cols(), static_cast<double>(factors_.size()));
  parallel_for(sides.cols(), piece, [&](Index from, Index to) {
    const int count = static_cast<int>(to - from);
    int info = 0;
    zgetrs(&code, &n, &count, factors_.data(), &lda, pivots_.data(), sides.data() + from * ldb,
           &ldb, &info);
  });
}

}  // namespace apertura::detail
