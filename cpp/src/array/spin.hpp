// Elements that differ only by a turn about their common boresight.
//
// An element's field is a short Fourier series in that angle, so it is a mix of its fields at a
// few equally spaced angles. Thousands of different turns then need only a few array factors.
#pragma once

#include "array/arrangement.hpp"

namespace apertura::detail {

/// How many angles fix the field to 1e-12; zero if the array is not of this kind.
Index spin_count(const Arrangement& array);

/// The rotation at angle `index` of `count`.
Matrix3 spin_rotation(const Arrangement& array, Index index, Index count);

/// How much of each element that rotation stands for.
RealVector spin_shares(const Arrangement& array, Index index, Index count);

}  // namespace apertura::detail
