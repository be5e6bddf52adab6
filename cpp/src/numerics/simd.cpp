#include "numerics/simd.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

#include "apertura/core/runtime.hpp"
#include "numerics/check.hpp"

namespace apertura {
namespace detail {
namespace {

constexpr std::array<const char*, 3> level_names{"baseline", "avx2", "avx512"};

SimdLevel supported_level() {
#ifdef APERTURA_X86_KERNELS
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return SimdLevel::baseline;
  const bool skylake = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                       __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512bw") &&
                       __builtin_cpu_supports("avx512vl");
  return skylake ? SimdLevel::avx512 : SimdLevel::avx2;
#else
  return SimdLevel::baseline;
#endif
}

SimdLevel allowed_level() {
  const char* setting = std::getenv("APERTURA_SIMD");
  const std::string name = setting != nullptr ? setting : "";
  if (name.empty()) return SimdLevel::avx512;
  const auto* const found = std::find(level_names.begin(), level_names.end(), name);
  if (found == level_names.end()) {
    fail("APERTURA_SIMD is '", name, "'; use baseline, avx2 or avx512, or leave it unset");
  }
  return static_cast<SimdLevel>(found - level_names.begin());
}

}  // namespace

SimdLevel active_simd_level() {
  static const SimdLevel level = std::min(supported_level(), allowed_level());
  return level;
}

int simd_width() { return 2 << static_cast<int>(active_simd_level()); }

}  // namespace detail

std::string simd_level() {
  return detail::level_names[static_cast<std::size_t>(detail::active_simd_level())];
}

}  // namespace apertura
