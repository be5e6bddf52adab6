// Far fields of the currents on an array.
#pragma once

#include "apertura/radiation/point_sum.hpp"
#include "coupling/structure.hpp"

namespace apertura::detail {

/// An empty basis is the identity. Coefficients have a run of rows for each element.
class Radiator {
 public:
  Radiator(const Structure& structure, const ComplexMatrix& basis);

  /// A column per column of coefficients.
  Fields fields(const Directions& directions, const ComplexMatrix& coefficients, double tol) const;

  /// The field of each basis current on one element and its image.
  Fields element_fields(const Directions& directions, Index element) const;

 private:
  /// The moments of currents, turned to global axes: the columns are all x, then all y, then all z.
  ComplexMatrix moments(const ComplexMatrix& currents, const Matrix3& rotation) const;
  ComplexMatrix basis_sums(const Directions& directions, const Pose& pose, double tol) const;
  Fields by_port_patterns(const Directions& directions, const ComplexMatrix& coefficients) const;
  Fields by_array_factors(const Directions& directions, const ComplexMatrix& coefficients,
                          double tol) const;
  Fields by_all_nodes(const Directions& directions, const ComplexMatrix& coefficients,
                      double tol) const;
  /// The fields of sums of moments, laid out as moments() lays them out.
  Fields transverse(const Directions& directions, const ComplexMatrix& sums) const;

  const Structure& structure_;
  const ComplexMatrix& basis_;
  Index size_;
  Positions nodes_;
};

/// The phase factor of each of `points`, a row per direction.
ComplexMatrix phase_factors(const Directions& directions, const Positions& points, double k);

/// Gathers `columns` fields from calls on slices of the directions, which take about
/// `values_per_direction` numbers of working room each.
Fields in_slices(const Directions& directions, Index columns, Index values_per_direction,
                 const std::function<Fields(const Directions&)>& evaluate);

}  // namespace apertura::detail
