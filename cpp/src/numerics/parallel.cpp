#include "numerics/parallel.hpp"

#include <omp.h>
#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <iostream>
#include <thread>

#include "numerics/check.hpp"

namespace apertura {
namespace {

using Clock = std::chrono::steady_clock;

struct ThreadState {
  const Monitor* monitor = nullptr;
  bool is_worker = false;
  /// Set inside a parallel loop; true once one of its pieces has thrown.
  const std::atomic<bool>* loop_failed = nullptr;
  Clock::time_point next_poll;
};

thread_local ThreadState this_thread;
std::atomic<int> chosen_thread_count{0};
std::atomic<bool> pool_was_lost{false};

/// Unwinds a piece whose loop has already failed elsewhere.
struct Abandoned : std::exception {};

/// A forked child inherits OpenMP's pool without its threads, and would wait for them for ever.
void guard_against_fork() {
  [[maybe_unused]] static const int registered =
      pthread_atfork(nullptr, nullptr, [] { pool_was_lost = true; });
}

}  // namespace

int thread_count() {
  if (pool_was_lost) return 1;
  const int chosen = chosen_thread_count;
  return chosen > 0 ? chosen : omp_get_max_threads();
}

void set_thread_count(int count) {
  constexpr int most = 4096;
  if (count < 0 || count > most) {
    detail::fail("count must be 1 to ", most, " threads, or 0 for the default, got ", count);
  }
  chosen_thread_count = count;
}

ScopedMonitor::ScopedMonitor(Monitor monitor)
    : monitor_(std::move(monitor)), previous_(this_thread.monitor) {
  this_thread.monitor = &monitor_;
}

ScopedMonitor::~ScopedMonitor() { this_thread.monitor = previous_; }

namespace detail {

int available_threads() { return this_thread.loop_failed != nullptr ? 1 : thread_count(); }

void checkpoint() {
  ThreadState& state = this_thread;
  if (state.loop_failed != nullptr && *state.loop_failed) throw Abandoned();
  if (state.is_worker || state.monitor == nullptr || !state.monitor->poll) return;
  const auto now = Clock::now();
  if (now < state.next_poll) return;
  state.next_poll = now + std::chrono::milliseconds(50);
  state.monitor->poll();
}

void report_progress(const std::string& stage, double fraction) {
  checkpoint();
  const ThreadState& state = this_thread;
  if (!state.is_worker && state.monitor != nullptr && state.monitor->progress) {
    state.monitor->progress(stage, std::clamp(fraction, 0.0, 1.0));
  }
}

void warn(const std::string& message) {
  const Monitor* monitor = this_thread.monitor;
  if (monitor != nullptr && monitor->warning) {
    monitor->warning(message);
  } else {
    std::cerr << "apertura: warning: " + message + "\n";
  }
}

namespace {

/// Only the calling thread may poll, so it must not wait in OpenMP's barrier for a long piece.
void poll_until_done(const std::atomic<Index>& unfinished) {
  const Monitor* monitor = this_thread.monitor;
  if (monitor == nullptr || !monitor->poll) return;
  const auto sleep_from = Clock::now() + std::chrono::milliseconds(20);
  while (unfinished > 0) {
    checkpoint();
    if (Clock::now() < sleep_from) {
      std::this_thread::yield();
    } else {
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
  }
}

void run_pieces(Index count, Index grain, bool may_stop,
                const std::function<void(Index, Index)>& body) {
  const Index pieces = (count + grain - 1) / grain;
  const auto run_piece = [&](Index piece) {
    if (may_stop && pieces > 1) checkpoint();
    body(piece * grain, std::min(count, (piece + 1) * grain));
  };
  const int threads = pieces > 1 ? available_threads() : 1;
  if (threads == 1) {
    for (Index piece = 0; piece < pieces; ++piece) run_piece(piece);
    return;
  }

  guard_against_fork();
  const Monitor* monitor = this_thread.monitor;
  std::atomic<Index> next_piece{0};
  std::atomic<Index> unfinished{pieces};
  std::atomic<bool> failed{false};
  std::exception_ptr first_error;
#pragma omp parallel num_threads(threads)
  {
    ThreadState& state = this_thread;
    state.monitor = monitor;
    state.is_worker = omp_get_thread_num() != 0;
    state.loop_failed = &failed;
    try {
      for (Index piece = next_piece++; piece < pieces; piece = next_piece++) {
        run_piece(piece);
        --unfinished;
      }
      if (may_stop && !state.is_worker) poll_until_done(unfinished);
    } catch (...) {
      if (!failed.exchange(true)) first_error = std::current_exception();
    }
    state.loop_failed = nullptr;
    if (state.is_worker) state = ThreadState();
  }
  if (first_error) std::rethrow_exception(first_error);
}

}  // namespace

void parallel_for(Index count, Index grain, const std::function<void(Index, Index)>& body) {
  run_pieces(count, std::max<Index>(grain, 1), true, body);
}

void parallel_pass(Index count, const std::function<void(Index, Index)>& body) {
  run_pieces(count, pass_grain, false, body);
}

}  // namespace detail
}  // namespace apertura
