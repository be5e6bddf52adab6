// Sums of point sources: the array factor and everything else of its form.
#pragma once

#include "apertura/radiation/antenna.hpp"

namespace apertura {

/// How a sum is evaluated. `automatic` takes the cheapest one that applies and meets `tol`.
enum class SumMethod {
  automatic,
  /// Term by term.
  direct,
  /// Two one-dimensional sums, for weights w[i, j] = a[i] b[j] on a lattice.
  separable,
  /// A padded FFT and interpolation, for points on a line or plane lattice, holes allowed.
  lattice,
  /// Any points, spread to a lattice first; a thick layout takes several layers.
  gridded,
  /// The fewest samples that fix the band-limited pattern, resampled in both angles.
  sphere,
};

/// The sum over n of w[n] exp(+j k r_hat . p[n]), for fixed points and frequency.
/// The error is at most `tol` times the sum of |w|.
///
/// The object keeps what it has learned of the geometry. Copies share that, and it may be used
/// from several threads.
class PointSum {
 public:
  PointSum(Positions positions, double frequency);

  const Positions& positions() const;

  /// `weights` has a column per weight vector; so has the result, with a row per direction.
  ComplexMatrix evaluate(const Eigen::Ref<const ComplexMatrix>& weights,
                         const Directions& directions, double tol = default_tolerance,
                         SumMethod method = SumMethod::automatic) const;

  /// evaluate() at several frequencies. Column f * weights.cols() + b is for frequency f.
  ComplexMatrix sweep(const RealVector& frequencies, const Eigen::Ref<const ComplexMatrix>& weights,
                      const Directions& directions, double tol = default_tolerance,
                      SumMethod method = SumMethod::automatic) const;

  /// The conjugate transpose of evaluate(): the sum over directions of y exp(-j k r_hat . p[n]).
  ComplexMatrix adjoint(const Eigen::Ref<const ComplexMatrix>& values, const Directions& directions,
                        double tol = default_tolerance,
                        SumMethod method = SumMethod::automatic) const;

  struct Sources;
  /// For the engine's own use.
  const std::shared_ptr<const Sources>& sources() const { return sources_; }

 private:
  std::shared_ptr<const Sources> sources_;
};

/// A PointSum with fixed weights. It keeps its transformed grids, so later calls cost less.
class WeightedSum {
 public:
  WeightedSum(const PointSum& points, ComplexMatrix weights);

  ComplexMatrix evaluate(const Directions& directions, double tol = default_tolerance) const;

 private:
  struct Cache;
  std::shared_ptr<Cache> cache_;
};

/// The sum in one call, with a warning if the positions and the frequency look like a mistake of
/// units. The result has a row per direction and a column per column of `weights`.
ComplexMatrix array_factor(Positions positions, const Eigen::Ref<const ComplexMatrix>& weights,
                           double frequency, const Directions& directions,
                           double tol = default_tolerance, SumMethod method = SumMethod::automatic);

/// The same for several frequencies, with columns as in PointSum::sweep().
ComplexMatrix array_factor(Positions positions, const Eigen::Ref<const ComplexMatrix>& weights,
                           const RealVector& frequencies, const Directions& directions,
                           double tol = default_tolerance, SumMethod method = SumMethod::automatic);

}  // namespace apertura
