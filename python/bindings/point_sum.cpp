// Sums of point sources.
#include "apertura/radiation/point_sum.hpp"

#include "common.hpp"

namespace apertura::bindings {

void bind_point_sum(py::module_& module) {
  py::enum_<SumMethod>(module, "SumMethod")
      .value("auto", SumMethod::automatic)
      .value("direct", SumMethod::direct)
      .value("separable", SumMethod::separable)
      .value("lattice", SumMethod::lattice)
      .value("gridded", SumMethod::gridded)
      .value("sphere", SumMethod::sphere);
  using Columns = const Eigen::Ref<const ComplexMatrix>&;
  module.def("array_factor",
             py::overload_cast<Positions, Columns, const RealVector&, const Directions&, double,
                               SumMethod>(&array_factor),
             Computes());
  py::class_<PointSum>(module, "PointSum")
      .def(py::init<Positions, double>(), Computes())
      .def("adjoint", &PointSum::adjoint, Computes());
}

}  // namespace apertura::bindings
