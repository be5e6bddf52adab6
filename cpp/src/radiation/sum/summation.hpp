// The choice of a method for a sum, and what is kept from one call to the next.
#pragma once

#include "radiation/sum/factors.hpp"

namespace apertura::detail {

/// The transform that a PointSum last set up.
class TransformMemo {
 public:
  std::shared_ptr<const Transform> get(const Sources& sources, const Recipe& recipe);

 private:
  std::mutex mutex_;
  Recipe recipe_;
  std::shared_ptr<const Transform> transform_;
};

/// The sum of given weights, which must outlive the object.
class Summation {
 public:
  enum class Use {
    once,
    /// Transformed weights are kept, and set-up counts for less in the choice.
    often,
    /// Once, for the sphere method, which is therefore not considered.
    samples,
  };

  Summation(Sources sources, const Weights& weights, Use use);

  void evaluate(const Directions& directions, double tol, SumMethod method, Values values) const;

  static double time_of_samples(const Request& request);

 private:
  struct Kept {
    Recipe recipe;
    double bytes;
    std::shared_ptr<const Transform> transform;
    std::vector<std::unique_ptr<Prepared>> columns;
  };
  struct Product;

  Estimate choose(const Request& request, SumMethod method) const;
  std::shared_ptr<const Product> product(const Lattice& lattice, double tol) const;
  std::shared_ptr<const Kept> kept(const Estimate& estimate) const;
  void run(const Estimate& estimate, const Request& request, Values values) const;

  Sources sources_;
  Weights weights_;
  Use use_;
  mutable std::mutex mutex_;
  /// The last used comes first.
  mutable std::vector<std::shared_ptr<const Kept>> kept_;
  mutable double product_tol_ = 0;
  mutable std::shared_ptr<const Product> product_;
};

void adjoint_sum(const Sources& sources, const Weights& values, const Directions& directions,
                 double tol, SumMethod method, Values weights);

}  // namespace apertura::detail
