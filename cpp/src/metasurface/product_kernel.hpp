// The products that a metasurface iteration spends its time in. Each reads its matrix once, in the
// order in which it is stored.
#pragma once

#include "numerics/simd.hpp"

namespace apertura::detail {

inline constexpr Count tile_size = 8;
/// The runs that may share a radial order. Their coefficients come as a row per radial function,
/// with the real and imaginary part of each run.
inline constexpr Count most_runs = 4;

/// The radial functions of one order on the bands of a grid.
struct RadialTable {
  /// Band after band, a vector for each function from `firsts[band]` on. The others vanish there.
  const double* values;
  const Count* firsts;
  Count bands;
  Count functions;
};

/// Where the runs of one order lie in a Banded: band 0 of each, and the step to the next band.
struct RunPlaces {
  Count offsets[most_runs];
  Count count;
  Count stride;
};

/// Sums the functions of each run.
APERTURA_KERNEL(void sum_radial(const RadialTable& table, const double* coefficients,
                                const RunPlaces& runs, double* harmonics))

/// The transpose of sum_radial().
APERTURA_KERNEL(void project_radial(const RadialTable& table, const double* harmonics,
                                    const RunPlaces& runs, double* coefficients))

/// A complex symmetric matrix times two vectors. The tiles up to the diagonal are stored by rows
/// of tiles, each column of a tile as its real and then its imaginary parts, and with the tiles
/// on the diagonal halved. `in` and `out` hold four planes of tile_size * tiles values: real and
/// imaginary parts of each vector. `scratch` takes tile_size times as many values.
APERTURA_KERNEL(void symmetric_product(const double* matrix, Count tiles, const double* in,
                                       double* out, double* scratch))

}  // namespace apertura::detail
