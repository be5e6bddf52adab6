#include "common.hpp"

namespace apertura::bindings {

void bind_sampled(py::module_& /*module*/) {}

}  // namespace apertura::bindings
