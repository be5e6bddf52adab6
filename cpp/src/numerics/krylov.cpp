#include "numerics/krylov.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "numerics/blas.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {
namespace {

/// The plane rotation that zeroes the second of two numbers.
struct Givens {
  Complex cos;
  Complex sin;

  void apply(Complex& first, Complex& second) const {
    const Complex rotated = std::conj(cos) * first + std::conj(sin) * second;
    second = cos * second - sin * first;
    first = rotated;
  }
};

/// Minimises |residual - A z| over a Krylov space that grows by one product at a time.
class Arnoldi {
 public:
  Arnoldi(const ComplexVector& residual, double goal)
      : basis_(residual.size(), 16), projected_{residual.norm()}, goal_(goal) {
    basis_.col(0) = residual.normalized();
  }

  bool is_done() const { return has_stalled_ || std::abs(projected_.back()) <= goal_; }
  auto newest() const { return basis_.col(steps()); }

  /// `next` is A times newest().
  void extend(Eigen::Ref<ComplexVector> next) {
    const Index step = steps();
    ComplexVector column(step + 2);
    column.head(step + 1) = remove_projection(basis_.leftCols(step + 1), next);
    const double length = next.norm();
    column[step + 1] = length;
    for (Index i = 0; i < step; ++i) rotations_[i].apply(column[i], column[i + 1]);
    const double diagonal = std::hypot(std::abs(column[step]), length);
    has_stalled_ = !(diagonal > 0);
    if (has_stalled_) return;
    rotations_.push_back({column[step] / diagonal, length / diagonal});
    projected_.emplace_back();
    rotations_.back().apply(column[step], column[step + 1]);
    rotations_.back().apply(projected_[step], projected_[step + 1]);
    triangle_.push_back(std::move(column));
    if (is_done()) return;
    if (steps() == basis_.cols()) basis_.conservativeResize(Eigen::NoChange, 2 * steps());
    basis_.col(steps()) = next * (1 / length);
  }

  ComplexMatrix solution() const {
    ComplexVector y = ComplexVector::Map(projected_.data(), steps());
    for (Index i = steps() - 1; i >= 0; --i) {
      y[i] /= triangle_[i][i];
      y.head(i) -= y[i] * triangle_[i].head(i);
    }
    return product(Op::none, basis_.leftCols(steps()), Op::none, y);
  }

 private:
  Index steps() const { return static_cast<Index>(triangle_.size()); }

  ComplexMatrix basis_;
  std::vector<ComplexVector> triangle_;
  std::vector<Givens> rotations_;
  std::vector<Complex> projected_;
  double goal_;
  bool has_stalled_ = false;
};

ComplexMatrix gmres_cycle(const ColumnMap& apply, const ComplexMatrix& residuals,
                          const RealVector& goals, int steps, int& iterations) {
  std::vector<Arnoldi> spaces;
  spaces.reserve(goals.size());
  for (Index j = 0; j < goals.size(); ++j) spaces.emplace_back(residuals.col(j), goals[j]);
  for (int step = 0; step < steps; ++step) {
    checkpoint();
    std::vector<Arnoldi*> open;
    for (Arnoldi& space : spaces) {
      if (!space.is_done()) open.push_back(&space);
    }
    if (open.empty() && step > 0) break;
    ++iterations;
    ComplexMatrix next(residuals.rows(), static_cast<Index>(open.size()));
    parallel_for(next.cols(), 1, [&](Index j, Index) { next.col(j) = open[j]->newest(); });
    if (!open.empty()) next = apply(next);
    parallel_for(next.cols(), 1, [&](Index j, Index) { open[j]->extend(next.col(j)); });
  }
  ComplexMatrix z(residuals.rows(), residuals.cols());
  parallel_for(z.cols(), 1, [&](Index j, Index) { z.col(j) = spaces[j].solution(); });
  return z;
}

GmresColumns iterate(const ColumnMap& apply, const ColumnMap& precondition, const ComplexMatrix& b,
                     const GmresOptions& options, const ComplexMatrix& guess) {
  GmresColumns result{ComplexMatrix::Zero(b.rows(), b.cols())};
  const RealVector scales = b.colwise().norm();
  if (scales.isZero(0)) return result;
  const ColumnMap preconditioned = [&](const ComplexMatrix& z) { return apply(precondition(z)); };
  ComplexMatrix residuals = b;
  if (guess.size() > 0) {
    result.x = guess;
    residuals -= apply(guess);
  }
  while (true) {
    result.residual = (residuals.colwise().norm().transpose().array() / scales.array().max(1e-300))
                          .maxCoeff<Eigen::PropagateNaN>();
    if (!(result.residual > options.tol) || result.iterations >= options.max_iterations) break;
    const int steps = std::min(options.restart, options.max_iterations - result.iterations);
    const ComplexMatrix z = gmres_cycle(precondition ? preconditioned : apply, residuals,
                                        options.tol * scales, steps, result.iterations);
    result.x += precondition ? precondition(z) : z;
    residuals = b - apply(result.x);
  }
  return result;
}

ColumnMap on_one_column(const LinearMap& map) {
  if (!map) return {};
  return [&map](const ComplexMatrix& column) -> ComplexMatrix { return map(column); };
}

}  // namespace

GmresResult gmres(const LinearMap& apply, const LinearMap& precondition, const ComplexVector& b,
                  const GmresOptions& options, const ComplexVector& guess) {
  const GmresColumns result =
      iterate(on_one_column(apply), on_one_column(precondition), b, options, guess);
  return {result.x, result.iterations, result.residual};
}

GmresColumns gmres_columns(const ColumnMap& apply, const ColumnMap& precondition,
                           const ComplexMatrix& b, const GmresOptions& options) {
  return iterate(apply, precondition, b, options, {});
}

}  // namespace apertura::detail
