// The array's equations: a square block for each pair of elements.
#pragma once

#include <functional>
#include <memory>

#include "coupling/placement.hpp"
#include "numerics/blas.hpp"

namespace apertura::detail {

/// Blocks with more rows are filled one at a time, by all threads, so that the memory does not grow
/// with the thread count.
inline constexpr Index large_block = 2000;

/// Vectors hold a run of `block_size` values for each element.
class BlockSystem {
 public:
  /// Stores the block of a link. It may be called from several threads.
  using Store = std::function<void(Index link, const ComplexMatrix& block)>;
  /// Stores the blocks of a link and of its reverse.
  using Fill = std::function<void(Index link, const Store& store)>;

  /// Block-Toeplitz on a lattice and dense otherwise.
  static std::unique_ptr<BlockSystem> assemble(const Placement& placement, Index block_size,
                                               const Fill& fill);
  /// Refuses a system that cannot fit in memory.
  static void require_room(const Placement& placement, Index block_size);

  virtual ~BlockSystem() = default;
  BlockSystem(const BlockSystem&) = delete;
  BlockSystem& operator=(const BlockSystem&) = delete;

  Index size() const { return elements_ * block_size_; }
  /// The operations that solve() expects to spend on so many right-hand sides.
  double cost(Index columns) const {
    return std::min(direct_cost(columns), iterative_cost(columns));
  }

  /// By LU or by GMRES to the relative residual `tol`, whichever is cheaper.
  ComplexMatrix solve(ComplexMatrix sides, double tol) const;

 protected:
  BlockSystem(Index elements, Index block_size) : elements_(elements), block_size_(block_size) {}

  virtual ComplexMatrix apply(const ComplexMatrix& x) const = 0;
  virtual ComplexMatrix precondition(const ComplexMatrix& x) const = 0;
  /// Of one apply() and one precondition(), per column.
  virtual double step_cost() const = 0;
  virtual double bytes() const = 0;
  virtual ComplexMatrix dense() const = 0;

  const Index elements_;
  const Index block_size_;

 private:
  double direct_cost(Index columns) const;
  double iterative_cost(Index columns) const;
  /// Leaves `sides` alone and returns false if the factors cannot fit in memory.
  bool solve_directly(ComplexMatrix& sides) const;
};

/// Overwrites each of the square blocks that stand side by side in `blocks` with its inverse.
void invert_blocks(ComplexMatrix& blocks);

/// Multiplies each run of columns in `values` by its own square block of `blocks`.
void multiply_blocks(const ComplexMatrix& blocks, ComplexMatrix& values);

/// Calls `fill` for one of each pair of opposite links in use, in parallel.
void fill_links(const Placement& placement, Index block_size, const BlockSystem::Fill& fill,
                const BlockSystem::Store& store);

}  // namespace apertura::detail
