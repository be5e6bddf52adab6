// The extension apertura._core: a submodule per topic.
#include "common.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace apertura::bindings;
  const auto add = [&](const char* name, void (*bind)(py::module_&)) {
    py::module_ topic = module.def_submodule(name);
    bind(topic);
  };
  add("runtime", bind_runtime);
  add("radiation", bind_radiation);
  add("sampled", bind_sampled);
  add("metrics", bind_metrics);
  add("point_sum", bind_point_sum);
  add("array", bind_array);
  add("coupling", bind_coupling);
  add("metasurface", bind_metasurface);
}
