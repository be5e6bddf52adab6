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
  if (unpaired / 4 >= time_to_beat) return {{}, unpaired};
  const auto mirrored = MirroredGrid::find(cloud, request.directions);
  if (!mirrored) return {{}, unpaired};
  const double rows_per_phasor = static_cast<double>(request.directions.theta().size()) /
                                 static_cast<double>(mirrored->rows.size());
  // Each row also takes the phases of z into the weights, which costs as much as four targets.
  const auto targets = static_cast<double>(mirrored->size() + 4 * mirrored->rows.size());
  const double storing = 5 * count * columns;
  return {{}, cost::direct(points, targets, columns * rows_per_phasor) + storing};
}

}  // namespace apertura::detail
