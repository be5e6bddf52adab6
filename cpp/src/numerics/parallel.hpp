// The engine's one parallel loop, and its side of the Monitor.
#pragma once

#include <functional>
#include <string>

#include "apertura/core/runtime.hpp"
#include "apertura/core/types.hpp"

namespace apertura::detail {

/// Calls body(begin, end) on pieces of [0, count), each `grain` long but for the last.
/// The first exception ends the loop and is rethrown on the calling thread. A loop inside
/// another runs serially. The caller can stop between two pieces, and at a checkpoint() in one.
void parallel_for(Index count, Index grain, const std::function<void(Index, Index)>& body);

inline constexpr Index pass_grain = 16384;

/// A parallel_for over a list that takes nanoseconds per entry, in pieces of pass_grain. It never
/// polls the caller, so a lock may be held.
void parallel_pass(Index count, const std::function<void(Index, Index)>& body);

/// The threads that a parallel_for started here would use.
int available_threads();

/// Lets the caller stop the computation. Cheap enough for every pass of a serial loop.
void checkpoint();

/// Also a checkpoint. Ignored on worker threads.
void report_progress(const std::string& stage, double fraction);

void warn(const std::string& message);

}  // namespace apertura::detail
