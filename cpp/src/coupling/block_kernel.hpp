// Products with blocks that are read once from memory, where BLAS spends most time copying them.
#pragma once

#include "numerics/simd.hpp"

namespace apertura::detail {

inline constexpr Count smallest_block = 12;
inline constexpr Count fewest_columns = 4;

/// y = block x, for complex column-major arrays with `size` rows and at least the sizes above.
/// Meanwhile the block at `next` is fetched into the cache.
APERTURA_KERNEL(void multiply_block(const double* block, const double* next, Count size,
                                    const double* x, Count columns, double* y))

}  // namespace apertura::detail
