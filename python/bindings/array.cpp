#include "common.hpp"

namespace apertura::bindings {

void bind_array(py::module_& /*module*/) {}

}  // namespace apertura::bindings
