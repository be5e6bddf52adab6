#include "apertura/radiation/point_sum.hpp"

#include <algorithm>

#include "numerics/memory.hpp"
#include "numerics/parallel.hpp"
#include "radiation/require.hpp"
#include "radiation/sum/rounding.hpp"
#include "radiation/sum/summation.hpp"

namespace apertura {
namespace {

using detail::Summation;

/// What is left of the tolerance once the rounding of the phases k r_hat . p is taken off.
double method_tolerance(const PointSum::Sources& sources, double tol) {
  detail::require_tolerance(tol);
  // The engine's own searches and integrals ask for spare digits, whose loss is no cause to warn.
  const double rounding =
      detail::phase_rounding(*sources.cloud, sources.frequency, std::max(tol, default_tolerance));
  return std::max(tol - rounding, rounding);
}

ComplexMatrix result_matrix(Index rows, Index columns) {
  const double bytes = 16 * static_cast<double>(rows) * static_cast<double>(columns);
  if (bytes > 1e6) {
    detail::require_memory(bytes, detail::text("a result of ", columns, " x ", rows, " values"));
  }
  return detail::allocate<ComplexMatrix>(rows, columns);
}

void require_weights(const detail::Weights& weights, const Positions& positions) {
  if (weights.rows() != positions.rows()) {
    detail::fail("weights has ", weights.rows(), " values, but there are ", positions.rows(),
                 " positions");
  }
  detail::require_finite("weights", weights);
}

void require_frequencies(const RealVector& frequencies) {
  if (frequencies.size() == 0) detail::fail("frequency is empty; give at least one");
  for (const double frequency : frequencies) detail::require_positive("frequency", frequency);
}

std::shared_ptr<const PointSum::Sources> make_sources(std::shared_ptr<const detail::Cloud> cloud,
                                                      double frequency) {
  detail::require_positive("frequency", frequency);
  return std::make_shared<PointSum::Sources>(
      PointSum::Sources{std::move(cloud), frequency, std::make_shared<detail::TransformMemo>()});
}

}  // namespace

PointSum::PointSum(Positions positions, double frequency)
    : sources_(make_sources(std::make_shared<detail::Cloud>(std::move(positions)), frequency)) {}

const Positions& PointSum::positions() const { return sources_->cloud->positions(); }

ComplexMatrix PointSum::evaluate(const Eigen::Ref<const ComplexMatrix>& weights,
                                 const Directions& directions, double tol, SumMethod method) const {
  return sweep(RealVector::Constant(1, sources_->frequency), weights, directions, tol, method);
}

ComplexMatrix PointSum::sweep(const RealVector& frequencies,
                              const Eigen::Ref<const ComplexMatrix>& weights,
                              const Directions& directions, double tol, SumMethod method) const {
  require_weights(weights, positions());
  require_frequencies(frequencies);
  const double method_tol =
      method_tolerance({sources_->cloud, frequencies.maxCoeff(), nullptr}, tol);
  const Index columns = weights.cols();
  ComplexMatrix values = result_matrix(directions.size(), columns * frequencies.size());
  if (values.size() == 0) return values;
  const bool by_frequency =
      frequencies.size() > 4 * detail::available_threads() && positions().rows() < 100'000;
  detail::for_each_column(frequencies.size(), by_frequency, [&](Index f) {
    const bool is_own = frequencies[f] == sources_->frequency;
    Summation({sources_->cloud, frequencies[f], is_own ? sources_->memo : nullptr}, weights,
              Summation::Use::once)
        .evaluate(directions, method_tol, method, values.middleCols(f * columns, columns));
  });
  return values;
}

ComplexMatrix PointSum::adjoint(const Eigen::Ref<const ComplexMatrix>& values,
                                const Directions& directions, double tol, SumMethod method) const {
  if (values.rows() != directions.size()) {
    detail::fail("values has ", values.rows(), " rows, but there are ", directions.size(),
                 " directions");
  }
  detail::require_finite("values", values);
  const double method_tol = method_tolerance(*sources_, tol);
  ComplexMatrix weights = result_matrix(positions().rows(), values.cols());
  if (values.size() == 0) return weights.setZero();
  detail::adjoint_sum(*sources_, values, directions, method_tol, method, weights);
  return weights;
}

struct WeightedSum::Cache {
  Cache(const PointSum& points, ComplexMatrix given)
      : sources(points.sources()),
        weights(std::move(given)),
        sum(*sources, weights, Summation::Use::often) {}

  std::shared_ptr<const PointSum::Sources> sources;
  ComplexMatrix weights;
  Summation sum;
};

WeightedSum::WeightedSum(const PointSum& points, ComplexMatrix weights) {
  require_weights(weights, points.positions());
  cache_ = std::make_shared<Cache>(points, std::move(weights));
}

ComplexMatrix WeightedSum::evaluate(const Directions& directions, double tol) const {
  const double method_tol = method_tolerance(*cache_->sources, tol);
  ComplexMatrix values = result_matrix(directions.size(), cache_->weights.cols());
  if (values.size() > 0) cache_->sum.evaluate(directions, method_tol, SumMethod::automatic, values);
  return values;
}

ComplexMatrix array_factor(Positions positions, const Eigen::Ref<const ComplexMatrix>& weights,
                           double frequency, const Directions& directions, double tol,
                           SumMethod method) {
  const RealVector frequencies = RealVector::Constant(1, frequency);
  return array_factor(std::move(positions), weights, frequencies, directions, tol, method);
}

ComplexMatrix array_factor(Positions positions, const Eigen::Ref<const ComplexMatrix>& weights,
                           const RealVector& frequencies, const Directions& directions, double tol,
                           SumMethod method) {
  require_frequencies(frequencies);
  const PointSum points(std::move(positions), frequencies.maxCoeff());
  detail::warn_of_absurd_size(*points.sources()->cloud, frequencies.maxCoeff());
  detail::require_tolerance(tol);
  if (tol < default_tolerance)
    detail::phase_rounding(*points.sources()->cloud, frequencies.maxCoeff(), tol);
  return points.sweep(frequencies, weights, directions, tol, method);
}

}  // namespace apertura
