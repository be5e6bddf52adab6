// The field of an array, for one set of weights or many, and its adjoint.
#pragma once

#include <mutex>

#include "apertura/radiation/multiport.hpp"
#include "array/arrangement.hpp"

namespace apertura::detail {

/// The sums of an arrangement with fixed weights, which keep their set-up between calls.
class ArraySum {
 public:
  ArraySum(std::shared_ptr<const Arrangement> array, const ComplexVector& weights);

  Field field(const Directions& directions, double tol) const;

 private:
  bool is_quicker_by_spin(Index directions, double tol) const;
  Field field_by_spin(const Directions& directions, double tol) const;

  std::shared_ptr<const Arrangement> array_;
  /// One for each group outside the pool.
  std::vector<WeightedSum> factors_;
  ComplexVector pool_weights_;
  /// Of the method of spin.hpp, where that may be quicker. Its sums are made on first use.
  Index spin_count_;
  ComplexVector spin_weights_;
  mutable std::once_flag spin_made_;
  mutable std::vector<WeightedSum> spin_factors_;
};

Fields batch_field(const Arrangement& array, const Directions& directions,
                   const ComplexMatrix& weights, double tol);

Fields port_fields(const Arrangement& array, const Directions& directions);

/// Stores no port fields: its memory grows with elements plus directions.
std::unique_ptr<FieldOperator> sum_operator(std::shared_ptr<const Arrangement> array,
                                            const Directions& directions, double tol);

}  // namespace apertura::detail
