// The equations of a lattice, applied by FFT and preconditioned by T. Chan's block circulant.
#pragma once

#include "coupling/block_system.hpp"
#include "numerics/fft.hpp"

namespace apertura::detail {

class ToeplitzSystem final : public BlockSystem {
 public:
  ToeplitzSystem(const Placement& placement, Index block_size, const Fill& fill);

  static double bytes(const Lattice& lattice, Index block_size);

 private:
  /// A periodic grid with a block at each point, held as its spectrum.
  struct Circulant {
    Circulant(std::array<Index, 2> sizes, Index block_size);
    Index points() const { return sizes[0] * sizes[1]; }
    /// The first column of the block at these indices, which may be negative.
    Index column_at(Index x, Index y) const;
    /// Along both axes, where only the first `rows` values of x matter on the spatial side.
    void transform(ComplexMatrix& grid, Index rows, Sign sign) const;

    std::array<Index, 2> sizes;
    ComplexMatrix blocks;
  };

  ComplexMatrix convolve(const Circulant& circulant, const ComplexMatrix& x) const;

  ComplexMatrix apply(const ComplexMatrix& x) const override { return convolve(padded_, x); }
  ComplexMatrix precondition(const ComplexMatrix& x) const override {
    return convolve(inverse_, x);
  }
  double step_cost() const override;
  double bytes() const override { return bytes(lattice_, block_size_); }
  ComplexMatrix dense() const override;

  Lattice lattice_;
  Circulant padded_;
  Circulant inverse_;
};

}  // namespace apertura::detail
