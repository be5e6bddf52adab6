// The maxima and minima around a circle, in turn.
#pragma once

#include "radiation/metrics/circle.hpp"

namespace apertura::detail {

/// A maximum and the valley that follows it.
struct Lobe {
  Sample top;
  /// The two ends of the valley's floor, which differ only where the field is zero or not known.
  double valley_begin;
  double valley_end;
  /// The magnitude in the valley; `gap` if part of it is not known.
  double valley;
};

/// `samples` are the magnitudes at equal steps around the circle, without the repeated end.
/// What is under `noise` has no shape. Angles ascend over one turn that may start anywhere.
/// A level pattern has no lobes.
std::vector<Lobe> find_lobes(const Circle& circle, const RealVector& samples, double noise);

}  // namespace apertura::detail
