// Hints for large allocations. The check that a job fits is require_memory, in check.hpp.
#pragma once

#include "apertura/core/types.hpp"

namespace apertura::detail {

/// Call before the first write: faulting in small pages can cost more than filling them.
void prefer_huge_pages(ComplexMatrix& matrix);

}  // namespace apertura::detail
