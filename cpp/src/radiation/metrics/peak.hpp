// The highest point of a surveyed pattern.
#pragma once

#include "radiation/metrics/survey.hpp"

namespace apertura::detail {

/// Angles, not a vector: at a pole, phi still says which way a component points.
struct Top {
  Direction direction;
  double magnitude;
};

Top find_peak(const Probe& probe, const Survey& survey);

/// The simplest direction that is as high as a summit: the aim, a pole, or round angles.
Top tidy(const Probe& probe, const Summit& summit);

}  // namespace apertura::detail
