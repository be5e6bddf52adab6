#include "common.hpp"

namespace apertura::bindings {

void bind_coupling(py::module_& /*module*/) {}

}  // namespace apertura::bindings
