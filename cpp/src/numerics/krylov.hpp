// Iterative solution of linear systems given as functions.
#pragma once

#include <functional>

#include "apertura/core/types.hpp"

namespace apertura::detail {

using LinearMap = std::function<ComplexVector(const ComplexVector&)>;

struct GmresOptions {
  double tol = 1e-6;
  int max_iterations = 1000;
  int restart = 200;
};

struct GmresResult {
  ComplexVector x;
  int iterations = 0;
  /// |b - A x| / |b|. The caller decides what a value above the tolerance means.
  double residual = 0;
};

/// Restarted GMRES, preconditioned from the right so that the residual is the true one.
/// `precondition` and `guess` may be empty.
GmresResult gmres(const LinearMap& apply, const LinearMap& precondition, const ComplexVector& b,
                  const GmresOptions& options, const ComplexVector& guess = {});

/// A linear map applied to each column.
using ColumnMap = std::function<ComplexMatrix(const ComplexMatrix&)>;

struct GmresColumns {
  ComplexMatrix x;
  int iterations = 0;
  /// Of the worst column.
  double residual = 0;
};

/// The same for several right-hand sides in step, so that the maps can use matrix products.
GmresColumns gmres_columns(const ColumnMap& apply, const ColumnMap& precondition,
                           const ComplexMatrix& b, const GmresOptions& options);

}  // namespace apertura::detail
