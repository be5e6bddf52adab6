// Quick passes over long lists, shared between the threads.
#pragma once

#include <algorithm>
#include <type_traits>
#include <vector>

#include "numerics/parallel.hpp"

namespace apertura::detail {

/// Joins part(begin, end) over the pieces of a parallel_pass, first to last. The pieces do not
/// depend on the thread count, so neither does the rounding.
template <class Part, class Join>
auto reduce(Index count, const Part& part, const Join& join) {
  using Result = decltype(part(0, count));
  if (count <= pass_grain) return part(0, count);
  static_assert(!std::is_same_v<Result, bool>, "threads cannot write apart in a packed vector");
  std::vector<Result> parts((count + pass_grain - 1) / pass_grain);
  parallel_pass(count,
                [&](Index begin, Index end) { parts[begin / pass_grain] = part(begin, end); });
  Result result = parts.front();
  for (std::size_t i = 1; i < parts.size(); ++i) result = join(result, parts[i]);
  return result;
}

template <class Part>
auto sum_over(Index count, const Part& part) {
  using Result = decltype(part(0, count));
  return reduce(count, part, [](const Result& a, const Result& b) -> Result { return a + b; });
}

/// The largest of value(n) and 0.
template <class Value>
double largest_of(Index count, const Value& value) {
  const auto larger = [](double a, double b) { return std::max(a, b); };
  const auto part = [&](Index begin, Index end) {
    double largest = 0;
    for (Index n = begin; n < end; ++n) largest = larger(largest, value(n));
    return largest;
  };
  return reduce(count, part, larger);
}

/// The least and the greatest of each component.
template <class Vector>
struct Bounds {
  Vector low, high;
};

/// Of value(n), an Eigen vector, for a count of at least one.
template <class Value>
auto bounds_of(Index count, const Value& value) {
  using Vector = decltype(value(0));
  const auto part = [&](Index begin, Index end) {
    Vector low = value(begin);
    Vector high = low;
    for (Index n = begin + 1; n < end; ++n) {
      const Vector next = value(n);
      low = low.cwiseMin(next);
      high = high.cwiseMax(next);
    }
    return Bounds<Vector>{low, high};
  };
  return reduce(count, part, [](const Bounds<Vector>& a, const Bounds<Vector>& b) {
    return Bounds<Vector>{a.low.cwiseMin(b.low), a.high.cwiseMax(b.high)};
  });
}

}  // namespace apertura::detail
