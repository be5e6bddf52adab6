#include "coupling/block_system.hpp"

#include <algorithm>
#include <cmath>

#include "apertura/core/errors.hpp"
#include "coupling/block_kernel.hpp"
#include "coupling/matrices.hpp"
#include "coupling/toeplitz_system.hpp"
#include "numerics/check.hpp"
#include "numerics/krylov.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {
namespace {

constexpr double usual_iterations = 25;
constexpr int restart_length = 128;

/// Preconditioned by the inverses of its diagonal blocks.
class DenseSystem final : public BlockSystem {
 public:
  DenseSystem(const Placement& placement, Index block_size, const Fill& fill)
      : BlockSystem(placement.size(), block_size),
        matrix_(size(), size()),
        inverses_(block_size, size()) {
    fill_links(placement, block_size, fill, [&](Index link, const ComplexMatrix& block) {
      const Index row = link % elements_ * block_size;
      const Index column = link / elements_ * block_size;
      matrix_.block(row, column, block_size, block_size) = block;
      if (row == column) inverses_.middleCols(row, block_size) = block;
    });
    invert_blocks(inverses_);
  }

 private:
  ComplexMatrix apply(const ComplexMatrix& x) const override {
    return product(Op::none, matrix_, Op::none, x);
  }

  ComplexMatrix precondition(const ComplexMatrix& x) const override {
    ComplexMatrix y(x.rows(), x.cols());
    for (Index row = 0; row < size(); row += block_size_) {
      gemm(Op::none, inverses_.middleCols(row, block_size_), Op::none,
           x.middleRows(row, block_size_), y.middleRows(row, block_size_));
    }
    return y;
  }

  double step_cost() const override { return 8 * static_cast<double>(matrix_.size()); }
  double bytes() const override { return bytes_of(size(), size()); }
  ComplexMatrix dense() const override { return evaluated(matrix_); }

  ComplexMatrix matrix_;
  ComplexMatrix inverses_;
};

}  // namespace

void BlockSystem::require_room(const Placement& placement, Index block_size) {
  const Index size = placement.size() * block_size;
  const double matrix = placement.lattice()
                            ? ToeplitzSystem::bytes(*placement.lattice(), block_size)
                            : bytes_of(size, size);
  require_memory(matrix + bytes_of(size, 2 * restart_length),
                 text("an array of ", placement.size(), " elements with ", block_size,
                      " unknowns each", placement.lattice() ? "" : ", off a lattice,"));
}

std::unique_ptr<BlockSystem> BlockSystem::assemble(const Placement& placement, Index block_size,
                                                   const Fill& fill) {
  require_room(placement, block_size);
  if (placement.lattice()) return std::make_unique<ToeplitzSystem>(placement, block_size, fill);
  return std::make_unique<DenseSystem>(placement, block_size, fill);
}

double BlockSystem::direct_cost(Index columns) const {
  const auto n = static_cast<double>(size());
  return 8 * n * n * (n / 3 + static_cast<double>(columns));
}

double BlockSystem::iterative_cost(Index columns) const {
  // Products with few columns, and the orthogonalisation, wait for memory.
  const double orthogonalisation = 40 * usual_iterations * static_cast<double>(size());
  return usual_iterations * (step_cost() * static_cast<double>(columns + 6) +
                             orthogonalisation * static_cast<double>(columns));
}

bool BlockSystem::solve_directly(ComplexMatrix& sides) const {
  try {
    require_memory(bytes_of(size(), size()) + bytes(), "a direct solve");
  } catch (const MemoryLimitError&) {
    return false;
  }
  Lu(dense()).solve_in_place(sides);
  return true;
}

ComplexMatrix BlockSystem::solve(ComplexMatrix sides, double tol) const {
  const Index columns = sides.cols();
  if (direct_cost(columns) < iterative_cost(columns) && solve_directly(sides)) return sides;
  // The Krylov vectors of a batch take about as much room as the matrix, or a little if it is
  // small.
  const double per_column = bytes_of(size(), restart_length / 2);
  const auto most =
      static_cast<Index>(std::clamp(std::max(bytes() / 2, 2e8) / per_column, 1.0, 64.0));
  const Index batches = (columns + most - 1) / most;
  require_memory(2 * per_column * static_cast<double>(std::min(most, columns)),
                 text("iterating on ", size(), " unknowns"));
  for (Index batch = 0; batch < batches; ++batch) {
    if (batches > 1) {
      report_progress("solving ports", static_cast<double>(batch) / static_cast<double>(batches));
    }
    const Index first = columns * batch / batches;
    auto part = sides.middleCols(first, columns * (batch + 1) / batches - first);
    const GmresColumns result = gmres_columns(
        [&](const ComplexMatrix& x) { return apply(x); },
        [&](const ComplexMatrix& x) { return precondition(x); }, part, {tol, 1000, restart_length});
    if (result.residual <= tol) {
      part = result.x;
      continue;
    }
    ComplexMatrix rest = sides.rightCols(columns - first);
    if (!solve_directly(rest)) {
      throw ConvergenceError(text("the array's currents reached a residual of ", result.residual,
                                  ", not ", tol, ", in ", result.iterations,
                                  " iterations; loosen tol, or move off this resonance"));
    }
    sides.rightCols(rest.cols()) = rest;
    break;
  }
  return sides;
}

void invert_blocks(ComplexMatrix& blocks) {
  const Index size = blocks.rows();
  const SerialBlas serial;
  parallel_for(blocks.cols() / size, 1 + 4096 / (size * size), [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      auto block = blocks.middleCols(i * size, size);
      const Lu factors(block);
      block.setIdentity();
      factors.solve_in_place(block);
    }
  });
}

void multiply_blocks(const ComplexMatrix& blocks, ComplexMatrix& values) {
  const Index size = blocks.rows();
  const Index count = blocks.cols() / size;
  const Index run = values.cols() / count;
  const SerialBlas serial;
  // Beyond this size a block no longer stays in the cache, and BLAS's copying pays.
  const bool is_streamed = size >= smallest_block && size <= 160 && run >= fewest_columns;
  const Index grain = 1 + (is_streamed ? 2000000 : 200000) / (size * size * run + 100);
  parallel_for(count, grain, [&](Index begin, Index end) {
    ComplexMatrix copy;
    for (Index i = begin; i < end; ++i) {
      auto result = values.middleCols(i * run, run);
      copy = result;
      if (!is_streamed) {
        gemm(Op::none, blocks.middleCols(i * size, size), Op::none, copy, result);
        continue;
      }
      const auto block = [&](Index index) {
        return reinterpret_cast<const double*>(blocks.col(index * size).data());
      };
      APERTURA_DISPATCH(multiply_block)
      (block(i), block(std::min(i + 1, count - 1)), size,
       reinterpret_cast<const double*>(copy.data()), run, reinterpret_cast<double*>(result.data()));
    }
  });
}

void fill_links(const Placement& placement, Index block_size, const BlockSystem::Fill& fill,
                const BlockSystem::Store& store) {
  const Index count = placement.link_count();
  const SerialBlas serial;
  const Index grain = block_size > large_block ? count : block_size < 16 ? 1 + count / 256 : 1;
  parallel_for(count, grain, [&](Index begin, Index end) {
    for (Index link = begin; link < end; ++link) {
      if (count > 1 && (link == begin || block_size > large_block)) {
        report_progress("filling the impedance matrix",
                        static_cast<double>(link) / static_cast<double>(count));
      }
      checkpoint();
      if (link <= placement.reverse(link) && placement.uses(link) > 0) fill(link, store);
    }
  });
}

}  // namespace apertura::detail
