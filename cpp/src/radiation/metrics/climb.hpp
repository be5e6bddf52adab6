// From samples to the exact tops of their lobes, many at a time.
#pragma once

#include <functional>

#include "radiation/metrics/survey.hpp"

namespace apertura::detail {

/// Climbs from the seeds, whose magnitudes are upper bounds, highest first. `visit` sees each
/// top and returns the magnitude that a seed must still reach to be worth climbing.
/// Steps follow the meridians and parallels of `pole`, so ridges about it cost nothing.
void climb_seeds(const Probe& probe, const Vector3& pole, std::vector<Summit> seeds,
                 const std::function<double(const Summit&)>& visit);

}  // namespace apertura::detail
