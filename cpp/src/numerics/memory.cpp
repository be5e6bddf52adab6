// How much memory a job may still take.
#include "numerics/memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <iomanip>
#include <limits>
#include <optional>

#include "apertura/core/errors.hpp"
#include "numerics/check.hpp"

namespace apertura::detail {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();
constexpr double kibibyte = 1024;

/// The number after `key` in a file of words; with no key, the file's first number.
std::optional<double> read_number(const char* path, const std::string& key = "") {
  std::ifstream file(path);
  std::string word;
  while (word != key && file >> word) {
  }
  double value = 0;
  return file >> value ? std::optional(value) : std::nullopt;
}

double free_in_machine() {
  if (const auto free = read_number("/proc/meminfo", "MemAvailable:")) return *free * kibibyte;
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

double own_bytes(const std::string& key) {
  return read_number("/proc/self/status", key).value_or(0) * kibibyte;
}

double free_in_container() {
  // The group's usage counts file cache, which the kernel gives back; our resident size does not.
  const double limit =
      std::min(read_number("/sys/fs/cgroup/memory.max").value_or(unlimited),
               read_number("/sys/fs/cgroup/memory/memory.limit_in_bytes").value_or(unlimited));
  return limit - own_bytes("VmRSS:");
}

template <class Resource>
double free_under_limit(Resource resource, const std::string& usage_key) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return unlimited;
  return static_cast<double>(limit.rlim_cur) - own_bytes(usage_key);
}

}  // namespace

void require_memory(double bytes, const std::string& job) {
  constexpr double not_worth_asking = 64e6;
  if (bytes < not_worth_asking) return;
  const double free =
      std::min({free_in_machine(), free_in_container(), free_under_limit(RLIMIT_AS, "VmSize:"),
                free_under_limit(RLIMIT_DATA, "VmData:")});
  if (bytes <= free) return;
  throw MemoryLimitError(text(std::setprecision(3), job, " needs ", bytes / 1e9,
                              " GB of memory, but ", std::max(free, 0.0) / 1e9,
                              " GB is free; make the job smaller or split it"));
}

void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = 4096;
  if (bytes < 1024 * page) return;
  const std::size_t skip = page - reinterpret_cast<std::uintptr_t>(data) % page;
  madvise(static_cast<char*>(data) + skip, bytes - skip, MADV_HUGEPAGE);
#endif
}

}  // namespace apertura::detail
