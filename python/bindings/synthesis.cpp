#include "common.hpp"

namespace apertura::bindings {

void bind_synthesis(py::module_& /*module*/) {}

}  // namespace apertura::bindings
