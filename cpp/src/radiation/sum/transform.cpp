#include "radiation/sum/transform.hpp"

#include "numerics/parallel.hpp"
#include "radiation/sum/cost.hpp"
#include "radiation/sum/symmetry.hpp"

namespace apertura::detail {

void for_each_column(Index columns, bool by_column, const std::function<void(Index)>& visit) {
  parallel_for(columns, by_column ? 1 : columns, [&](Index begin, Index end) {
    for (Index column = begin; column < end; ++column) {
      checkpoint();
      visit(column);
    }
  });
}

void Estimate::consider(const Estimate& other, const Request& request) {
  const auto job = static_cast<double>(request.sources.cloud->size() + request.directions.size());
  if (other.time < time && other.working_bytes <= 5e8 + 256 * job) *this = other;
}

Estimate estimate_direct(const Request& request, double time_to_beat) {
  const Cloud& cloud = *request.sources.cloud;
  const auto points = static_cast<double>(cloud.size());
  const auto columns = static_cast<double>(request.columns);
  const auto count = static_cast<double>(request.directions.size());
  if (request.is_adjoint) return {{}, cost::direct(count, points, columns) + 10 * count};
  const double unpaired = cost::direct(points, count, columns);
  if (unpaired / 2 >= time_to_beat) return {{}, unpaired};
  const auto pairs = Antipodes::find(cloud, request.directions);
  return {{}, pairs ? cost::direct(points, static_cast<double>(pairs->size()), columns) : unpaired};
}

}  // namespace apertura::detail
