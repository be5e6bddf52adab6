// Sums of point sources.
#include "apertura/radiation/point_sum.hpp"

#include "common.hpp"
#include "numerics/memory.hpp"
#include "numerics/parallel.hpp"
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
  module.def(
      "array_factor",
      [](const Eigen::Ref<const Positions>& given, Columns weights, const RealVector& frequencies,
         const Directions& directions, double tol, SumMethod method) {
        // pybind11's own copy is on one thread and in small pages.
        auto positions = detail::allocate<Positions>(given.rows(), 3);
        detail::parallel_pass(given.rows(), [&](Index begin, Index end) {
          positions.middleRows(begin, end - begin) = given.middleRows(begin, end - begin);
        });
        return array_factor(std::move(positions), weights, frequencies, directions, tol, method);
      },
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
