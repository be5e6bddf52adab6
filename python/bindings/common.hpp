// What every binding file uses.
#pragma once

#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "apertura/core/runtime.hpp"
#include "apertura/radiation/multiport.hpp"

namespace apertura::bindings {

namespace py = pybind11;

/// Releases the GIL, and routes progress, warnings and Ctrl-C between the engine and Python.
class EngineCall {
 public:
  EngineCall();

 private:
  ScopedMonitor monitor_;
  py::gil_scoped_release release_;
};

/// Pass to def() for any call that computes.
using Computes = py::call_guard<EngineCall>;

void bind_runtime(py::module_& module);
void bind_radiation(py::module_& module);
void bind_sampled(py::module_& module);
void bind_metrics(py::module_& module);
void bind_point_sum(py::module_& module);
void bind_array(py::module_& module);
void bind_coupling(py::module_& module);
void bind_metasurface(py::module_& module);

}  // namespace apertura::bindings
