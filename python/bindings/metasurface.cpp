#include "common.hpp"

namespace apertura::bindings {

void bind_metasurface(py::module_& /*module*/) {}

}  // namespace apertura::bindings
