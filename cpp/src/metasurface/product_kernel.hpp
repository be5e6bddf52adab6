// The two products that a metasurface iteration spends its time in. Both read their matrix once,
// in the order in which it is stored.
#pragma once

#include "numerics/simd.hpp"

namespace apertura::detail {

inline constexpr Count tile_size = 8;

/// A real matrix of tile_size^2 column-major tiles, stored a row of tiles after another, times a
/// row-major matrix of tile_size columns.
APERTURA_KERNEL(void tiled_product(const double* tiles, Count tile_rows, Count tile_columns,
                                   const double* in, double* out))

/// The same with the transpose, added to `out`.
APERTURA_KERNEL(void add_tiled_transposed_product(const double* tiles, Count tile_rows,
                                                  Count tile_columns, const double* in,
                                                  double* out))

/// A complex symmetric matrix times two vectors. The tiles up to the diagonal are stored by rows
/// of tiles, each column of a tile as its real and then its imaginary parts, and with the tiles
/// on the diagonal halved. `in` and `out` hold four planes of tile_size * tiles values: real and
/// imaginary parts of each vector. `scratch` takes tile_size times as many values.
APERTURA_KERNEL(void symmetric_product(const double* matrix, Count tiles, const double* in,
                                       double* out, double* scratch))

}  // namespace apertura::detail
