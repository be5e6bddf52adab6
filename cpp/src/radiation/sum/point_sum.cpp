#include "apertura/radiation/point_sum.hpp"

#include "radiation/require.hpp"
#include "radiation/sum/direct.hpp"

namespace apertura {

PointSum::PointSum(Positions positions, double frequency) {
  detail::require_positive("frequency", frequency);
  sources_ = std::make_shared<Sources>(
      Sources{std::make_shared<detail::Cloud>(std::move(positions)), frequency});
}

const Positions& PointSum::positions() const { return sources_->cloud->positions(); }

ComplexMatrix PointSum::evaluate(const Eigen::Ref<const ComplexMatrix>& weights,
                                 const Directions& directions, double tol,
                                 SumMethod /*method*/) const {
  detail::require_tolerance(tol);
  detail::require_port_count(weights.rows(), positions().rows());
  ComplexMatrix values(directions.size(), weights.cols());
  if (values.size() == 0) return values;
  const detail::ReducedGrid grid(*sources_, directions);
  detail::direct_sum(*sources_, weights, grid.directions(),
                     detail::Antipodes::find(*sources_->cloud, grid.directions()),
                     values.topRows(grid.directions().size()));
  grid.expand(values);
  return values;
}

ComplexMatrix PointSum::adjoint(const Eigen::Ref<const ComplexMatrix>& values,
                                const Directions& directions, double tol,
                                SumMethod /*method*/) const {
  detail::require_tolerance(tol);
  ComplexMatrix weights = ComplexMatrix::Zero(positions().rows(), values.cols());
  if (values.size() > 0) detail::direct_adjoint(*sources_, values, directions, weights);
  return weights;
}

struct WeightedSum::Cache {
  PointSum points;
  ComplexMatrix weights;
};

WeightedSum::WeightedSum(const PointSum& points, ComplexMatrix weights)
    : cache_(std::make_shared<Cache>(Cache{points, std::move(weights)})) {}

ComplexMatrix WeightedSum::evaluate(const Directions& directions, double tol) const {
  return cache_->points.evaluate(cache_->weights, directions, tol);
}

}  // namespace apertura
