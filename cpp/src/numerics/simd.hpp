// Run-time choice between the builds of a kernel.
//
// Every *_kernel.cpp is compiled once per instruction set, into the namespace
// apertura::detail::APERTURA_ISA. Such a file uses no Eigen and no standard containers or
// algorithms, and keeps its helpers in an unnamed namespace: the linker may otherwise hand
// an AVX copy of a shared inline function to baseline code.
#pragma once

#include <cstddef>

namespace apertura::detail {

/// Eigen's Index, for files that cannot include Eigen.
using Count = std::ptrdiff_t;

enum class SimdLevel { baseline, avx2, avx512 };

SimdLevel active_simd_level();

/// Doubles per vector at the active level.
int simd_width();

template <class Function>
Function select_kernel(Function baseline, Function avx2, Function avx512) {
  const SimdLevel level = active_simd_level();
  if (level == SimdLevel::avx512) return avx512;
  return level == SimdLevel::avx2 ? avx2 : baseline;
}

}  // namespace apertura::detail

/// Declares a kernel for every instruction set. Use it inside apertura::detail.
#define APERTURA_KERNEL(...) \
  namespace baseline {       \
  __VA_ARGS__;               \
  }                          \
  namespace avx2 {           \
  __VA_ARGS__;               \
  }                          \
  namespace avx512 {         \
  __VA_ARGS__;               \
  }

/// The build of a kernel that suits this processor.
#ifdef APERTURA_X86_KERNELS
#define APERTURA_DISPATCH(name)                                          \
  ::apertura::detail::select_kernel(&::apertura::detail::baseline::name, \
                                    &::apertura::detail::avx2::name,     \
                                    &::apertura::detail::avx512::name)
#else
#define APERTURA_DISPATCH(name) (&::apertura::detail::baseline::name)
#endif
