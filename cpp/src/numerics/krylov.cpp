#include "numerics/krylov.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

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

/// Minimises |residual - apply(z)| over a Krylov space of at most `steps` vectors.
ComplexVector gmres_cycle(const LinearMap& apply, const ComplexVector& residual, double goal,
                          int steps, int& iterations) {
  std::vector<ComplexVector> basis{residual.normalized()};
  std::vector<ComplexVector> triangle;
  std::vector<Givens> rotations;
  ComplexVector projected = ComplexVector::Zero(steps + 1);
  projected[0] = residual.norm();
  for (int step = 0; step < steps; ++step) {
    checkpoint();
    ++iterations;
    ComplexVector next = apply(basis.back());
    ComplexVector column(step + 2);
    for (int i = 0; i <= step; ++i) {
      column[i] = basis[i].dot(next);
      next -= column[i] * basis[i];
    }
    const double length = next.norm();
    column[step + 1] = length;
    for (int i = 0; i < step; ++i) rotations[i].apply(column[i], column[i + 1]);
    const double diagonal = std::hypot(std::abs(column[step]), length);
    if (!(diagonal > 0)) break;
    rotations.push_back({column[step] / diagonal, length / diagonal});
    rotations.back().apply(column[step], column[step + 1]);
    rotations.back().apply(projected[step], projected[step + 1]);
    triangle.push_back(std::move(column));
    if (std::abs(projected[step + 1]) <= goal) break;
    basis.emplace_back(next * (1 / length));
  }
  ComplexVector z = ComplexVector::Zero(residual.size());
  for (Index i = static_cast<Index>(triangle.size()) - 1; i >= 0; --i) {
    const Complex coefficient = projected[i] / triangle[i][i];
    projected.head(i) -= coefficient * triangle[i].head(i);
    z += coefficient * basis[i];
  }
  return z;
}

}  // namespace

GmresResult gmres(const LinearMap& apply, const LinearMap& precondition, const ComplexVector& b,
                  const GmresOptions& options, const ComplexVector& guess) {
  GmresResult result{ComplexVector::Zero(b.size())};
  const double scale = b.norm();
  if (scale == 0) return result;
  const LinearMap preconditioned = [&](const ComplexVector& z) { return apply(precondition(z)); };
  ComplexVector residual = b;
  if (guess.size() > 0) {
    result.x = guess;
    residual -= apply(guess);
  }
  result.residual = residual.norm() / scale;
  while (result.residual > options.tol && result.iterations < options.max_iterations) {
    const int steps = std::min(options.restart, options.max_iterations - result.iterations);
    const ComplexVector z = gmres_cycle(precondition ? preconditioned : apply, residual,
                                        options.tol * scale, steps, result.iterations);
    result.x += precondition ? precondition(z) : z;
    residual = b - apply(result.x);
    result.residual = residual.norm() / scale;
  }
  return result;
}

}  // namespace apertura::detail
