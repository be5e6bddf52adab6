// Sums of point sources.
#include "apertura/radiation/point_sum.hpp"

#include "common.hpp"
#include "radiation/basis.hpp"
#include "radiation/sum/rounding.hpp"

namespace apertura::bindings {

void bind_point_sum(py::module_& module) {
  py::enum_<SumMethod>(module, "SumMethod")
      .value("auto", SumMethod::automatic)
      .value("direct", SumMethod::direct)
      .value("separable", SumMethod::separable)
      .value("lattice", SumMethod::lattice)
      .value("gridded", SumMethod::gridded)
      .value("sphere", SumMethod::sphere);
  using Angles = const py::array_t<double, py::array::c_style>&;
  module.def(
      "borrowed_list",
      [](Angles theta, Angles phi) {
        return Directions::Data::borrow({theta.data(), theta.size()}, {phi.data(), phi.size()});
      },
      py::arg().noconvert(), py::arg().noconvert(), py::keep_alive<0, 1>(), py::keep_alive<0, 2>());
  using Columns = const Eigen::Ref<const ComplexMatrix>&;
  module.def("array_factor",
             py::overload_cast<Positions, Columns, const RealVector&, const Directions&, double,
                               SumMethod>(&array_factor),
             Computes());
  module.def(
      "warn_of_rounding",
      [](const Antenna& antenna, double tol) {
        detail::phase_rounding(detail::Cloud(antenna.outline().centres), antenna.frequency(), tol);
      },
      Computes());
  py::class_<PointSum>(module, "PointSum")
      .def(py::init<Positions, double>(), Computes())
      .def("adjoint", &PointSum::adjoint, Computes());
}

}  // namespace apertura::bindings
