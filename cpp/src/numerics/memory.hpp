// Hints for large allocations. The check that a job fits is require_memory, in check.hpp.
#pragma once

#include "apertura/core/types.hpp"

namespace apertura::detail {

/// Call before the first write: faulting in small pages can cost more than filling them.
void prefer_huge_pages(void* data, std::size_t bytes);

/// A matrix that is yet to be filled, in huge pages if it is large.
template <class Matrix>
Matrix allocate(Index rows, Index columns = 1) {
  Matrix matrix(rows, columns);
  prefer_huge_pages(matrix.data(), matrix.size() * sizeof(*matrix.data()));
  return matrix;
}

}  // namespace apertura::detail
