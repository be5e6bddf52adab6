// Threads, instruction set, and how a caller follows or stops a long call.
#pragma once

#include <functional>
#include <string>

namespace apertura {

/// Threads that the engine uses. The default follows OMP_NUM_THREADS.
int thread_count();

/// Sets the thread count for the whole process; 0 restores the default.
void set_thread_count(int count);

/// The kernels in use: "baseline", "avx2" or "avx512".
/// The environment variable APERTURA_SIMD caps the choice.
std::string simd_level();

/// Callbacks for the engine calls of one thread. Any may be empty, and any may throw to end the
/// call.
struct Monitor {
  /// Called on the calling thread with a stage and its fraction done, 0 to 1.
  std::function<void(const std::string& stage, double fraction)> progress;
  /// Called, from any thread, when a result is doubtful. Without it, warnings go to stderr.
  std::function<void(const std::string& message)> warning;
  /// Called on the calling thread about twenty times a second.
  std::function<void()> poll;
};

/// Installs a monitor on this thread for the lifetime of the object.
class ScopedMonitor {
 public:
  explicit ScopedMonitor(Monitor monitor);
  ~ScopedMonitor();
  ScopedMonitor(const ScopedMonitor&) = delete;
  ScopedMonitor& operator=(const ScopedMonitor&) = delete;

 private:
  Monitor monitor_;
  const Monitor* previous_;
};

}  // namespace apertura
