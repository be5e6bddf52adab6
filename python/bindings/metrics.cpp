#include "common.hpp"

namespace apertura::bindings {

void bind_metrics(py::module_& /*module*/) {}

}  // namespace apertura::bindings
