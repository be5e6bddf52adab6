// Storage for kernels whose vectors should not straddle cache lines, as Eigen's arrays let them.
#pragma once

#include <algorithm>
#include <cstdint>

#include "numerics/memory.hpp"

namespace apertura::detail {

/// Doubles that start on a cache line. They are not initialised.
class AlignedDoubles {
 public:
  explicit AlignedDoubles(Index size = 0) : size_(size), storage_(size / 2 + 5, 1) {
    prefer_huge_pages(storage_);
    const auto address = reinterpret_cast<std::uintptr_t>(storage_.data());
    const std::size_t skipped = (64 - address % 64) / sizeof(double);
    data_ = reinterpret_cast<double*>(storage_.data()) + skipped;
  }
  AlignedDoubles(AlignedDoubles&&) = default;
  AlignedDoubles& operator=(AlignedDoubles&&) = default;

  Index size() const { return size_; }
  double* data() { return data_; }
  const double* data() const { return data_; }
  void set_zero() { std::fill_n(data_, size_, 0.0); }

 private:
  Index size_;
  ComplexMatrix storage_;
  double* data_;
};

}  // namespace apertura::detail
