// Input checks. They stay on in release builds.
#pragma once

#include <sstream>
#include <stdexcept>
#include <string>

#include "apertura/core/types.hpp"
#include "numerics/reduce.hpp"

namespace apertura::detail {

template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream stream;
  (stream << ... << parts);
  return stream.str();
}

/// Refuses bad input. The message names the argument, its value and the remedy.
template <class... Parts>
[[noreturn]] void fail(const Parts&... parts) {
  throw std::invalid_argument(text(parts...));
}

void require_finite(const char* name, double value);
void require_positive(const char* name, double value);
void require_tolerance(double tol);

/// Names the first row that holds a NaN or an infinity.
template <class Derived>
void require_finite(const char* name, const Eigen::MatrixBase<Derived>& values) {
  // x * 0 is 0 for finite x and NaN otherwise; unlike allFinite() the sum vectorises.
  const auto zero_sum = [&](Index begin, Index end) {
    return (values.middleRows(begin, end - begin) * 0.0).sum();
  };
  if (sum_over(values.rows(), zero_sum) == 0.0) return;
  for (Index row = 0; row < values.rows(); ++row) {
    if (!values.row(row).allFinite()) {
      fail(name, " must be finite, but entry ", row, " is ", values.row(row).eval());
    }
  }
}

/// Throws MemoryLimitError if `bytes` more cannot fit. `job` completes "... needs N GB".
void require_memory(double bytes, const std::string& job);

}  // namespace apertura::detail
