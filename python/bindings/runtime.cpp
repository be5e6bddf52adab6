// Errors, threads, the BLAS table and the monitor of engine calls.
#include "apertura/core/errors.hpp"
#include "apertura/core/version.hpp"
#include "common.hpp"
#include "numerics/blas.hpp"
#include "numerics/check.hpp"

namespace apertura::bindings {
namespace {

py::object python_side(const char* module, const char* name) {
  return py::module_::import(module).attr(name);
}

Monitor python_monitor() {
  Monitor monitor;
  monitor.progress = [](const std::string& stage, double fraction) {
    const py::gil_scoped_acquire gil;
    python_side("apertura._runtime", "report_progress")(stage, fraction);
  };
  monitor.warning = [](const std::string& message) {
    const py::gil_scoped_acquire gil;
    python_side("apertura._errors", "warn")(message);
  };
  monitor.poll = [] {
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  };
  return monitor;
}

void* scipy_routine(const char* name) {
  for (const char* library : {"scipy.linalg.cython_blas", "scipy.linalg.cython_lapack"}) {
    const py::dict table = python_side(library, "__pyx_capi__");
    if (table.contains(name)) return table[name].cast<py::capsule>().get_pointer();
  }
  throw py::import_error(std::string("SciPy does not export the routine ") + name);
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature
void translate(std::exception_ptr error) {
  try {
    if (error) std::rethrow_exception(error);
  } catch (const ConvergenceError& caught) {
    py::set_error(python_side("apertura._errors", "ConvergenceError"), caught.what());
  } catch (const MemoryLimitError& caught) {
    py::set_error(python_side("apertura._errors", "MemoryLimitError"), caught.what());
  }
}

}  // namespace

EngineCall::EngineCall() : monitor_(python_monitor()) {}

void bind_runtime(py::module_& module) {
  detail::load_blas(scipy_routine);
  py::register_local_exception_translator(translate);
  module.attr("version") = APERTURA_VERSION;
  module.attr("speed_of_light") = speed_of_light;
  module.attr("free_space_impedance") = free_space_impedance;
  module.def("thread_count", &thread_count);
  module.def("set_thread_count", &set_thread_count);
  module.def("simd_level", &simd_level);
  module.def("require_memory", &detail::require_memory);
}

}  // namespace apertura::bindings
