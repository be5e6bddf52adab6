// An array's radiated power: by element pairs or by quadrature, whichever is cheaper.
#pragma once

#include "apertura/array/array.hpp"

namespace apertura::detail {

double radiated_power(const Array& array);

ComplexMatrix power_matrix(const Array& array);

}  // namespace apertura::detail
