// Meshed elements and coupled arrays.
#include "apertura/coupling/solve.hpp"
#include "common.hpp"
#include "coupling/fill.hpp"

namespace apertura::coupling {
namespace {

namespace py = pybind11;
using bindings::Computes;

/// Between an element and a shifted copy, for the tests and benchmarks of the fill.
ComplexMatrix impedance_block(const Element& element, const Vector3& shift, double frequency) {
  const detail::Surface surface(element, std::nullopt);
  ComplexMatrix block;
  detail::add_impedance(surface, {Matrix3::Identity(), shift}, wavenumber(frequency), 1,
                        shift.isZero(0), block);
  return block;
}

void bind_meshes(py::module_& module) {
  py::class_<Port>(module, "Port")
      .def(py::init<Vector3, Vector3>())
      .def_readonly("position", &Port::position)
      .def_readonly("direction", &Port::direction);
  py::class_<Load>(module, "Load")
      .def(py::init<Vector3, Vector3, double, double, double>())
      .def_readonly("position", &Load::position)
      .def_readonly("direction", &Load::direction)
      .def_readonly("resistance", &Load::resistance)
      .def_readonly("inductance", &Load::inductance)
      .def_readonly("capacitance", &Load::capacitance);
  py::class_<Element>(module, "Element")
      .def(py::init<Positions, Triangles, std::vector<Port>, std::vector<Load>>())
      .def_property_readonly("vertices", &Element::vertices)
      .def_property_readonly("triangles", &Element::triangles)
      .def_property_readonly("ports", &Element::ports)
      .def_property_readonly("loads", &Element::loads);
  module.def("strip_dipole", &strip_dipole, Computes());
  module.def("crossed_dipoles", &crossed_dipoles, Computes());
  module.def("monopole", &monopole, Computes());
  module.def("bow_tie", &bow_tie, Computes());
  module.def("open_waveguide", &open_waveguide, Computes());
}

void bind_solvers(py::module_& module) {
  py::enum_<Method>(module, "Method")
      .value("auto", Method::automatic)
      .value("reduced", Method::reduced)
      .value("full", Method::full)
      .value("kronecker", Method::kronecker)
      .value("isolated", Method::isolated)
      .value("embedded", Method::embedded);
  py::class_<Options>(module, "Options")
      .def(py::init<Method, double, bool, ComplexVector, std::vector<Matrix3>, double>());
  py::class_<PortCurrents>(module, "PortCurrents")
      .def(py::init<ComplexMatrix, ComplexMatrix, double>())
      .def_readonly("basis", &PortCurrents::basis)
      .def_readonly("coefficients", &PortCurrents::coefficients);
  py::class_<KroneckerFactors>(module, "KroneckerFactors")
      .def(py::init<ComplexVector, ComplexMatrix, ComplexMatrix, double>())
      .def_property_readonly("isolated", &KroneckerFactors::isolated)
      .def_property_readonly("row", &KroneckerFactors::row)
      .def_property_readonly("column", &KroneckerFactors::column)
      .def_property_readonly("regularization", &KroneckerFactors::regularization)
      .def("currents", &KroneckerFactors::currents, Computes());
  py::class_<CoupledArray, Multiport, std::shared_ptr<CoupledArray>>(module, "CoupledArray")
      .def_property_readonly("method", &CoupledArray::method)
      .def_property_readonly("basis_size", &CoupledArray::basis_size)
      .def_property_readonly("port_currents", &CoupledArray::port_currents)
      .def("with_weights", &CoupledArray::with_weights, Computes())
      .def("steer", &CoupledArray::steer, Computes())
      .def(
          "at_frequency",
          [](const CoupledArray& array, double frequency) {
            return std::static_pointer_cast<CoupledArray>(array.at_frequency(frequency));
          },
          Computes())
      .def("error_estimate", &CoupledArray::error_estimate, Computes())
      .def("s", &CoupledArray::s, Computes())
      .def("z", &CoupledArray::z, Computes())
      .def("currents", &CoupledArray::currents, Computes())
      .def("current_density", &CoupledArray::current_density, Computes())
      .def("edges", &CoupledArray::edges)
      .def("kronecker_factors", &CoupledArray::kronecker_factors);
  module.def("impedance_block", &impedance_block, Computes());
  module.def("solve", &solve, Computes());
  module.def("predict", &predict, Computes());
  module.def("restore", &restore, Computes());
}

}  // namespace
}  // namespace apertura::coupling

void apertura::bindings::bind_coupling(py::module_& module) {
  coupling::bind_meshes(module);
  coupling::bind_solvers(module);
}
