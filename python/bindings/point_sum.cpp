#include "common.hpp"

namespace apertura::bindings {

void bind_point_sum(py::module_& /*module*/) {}

}  // namespace apertura::bindings
