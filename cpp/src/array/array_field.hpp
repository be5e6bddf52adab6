// The field of an array, for one set of weights or many, and its adjoint.
#pragma once

#include "apertura/radiation/multiport.hpp"
#include "array/arrangement.hpp"

namespace apertura::detail {

/// The sums of an arrangement with fixed weights, which keep their set-up between calls.
class ArraySum {
 public:
  ArraySum(std::shared_ptr<const Arrangement> array, const ComplexVector& weights);

  Field field(const Directions& directions, double tol) const;

 private:
  std::shared_ptr<const Arrangement> array_;
  /// One for each group outside the pool.
  std::vector<WeightedSum> factors_;
  ComplexVector pool_weights_;
};

Fields batch_field(const Arrangement& array, const Directions& directions,
                   const ComplexMatrix& weights, double tol);

Fields port_fields(const Arrangement& array, const Directions& directions);

/// Stores no port fields: its memory grows with elements plus directions.
std::unique_ptr<FieldOperator> sum_operator(std::shared_ptr<const Arrangement> array,
                                            const Directions& directions, double tol);

}  // namespace apertura::detail
