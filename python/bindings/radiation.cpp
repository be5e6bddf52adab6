// Directions, Antenna and Multiport.
#include "common.hpp"

namespace apertura::bindings {
namespace {

template <class Pair>
auto as_pair(Pair fields) {
  return std::make_pair(std::move(fields.theta), std::move(fields.phi));
}

void bind_directions(py::module_& module) {
  py::enum_<Component>(module, "Component")
      .value("total", Component::total)
      .value("theta", Component::theta)
      .value("phi", Component::phi)
      .value("rhcp", Component::rhcp)
      .value("lhcp", Component::lhcp)
      .value("x", Component::x)
      .value("y", Component::y);
  py::class_<Directions>(module, "Directions")
      .def_static("grid", &Directions::grid)
      .def_static("list", &Directions::list)
      .def_static("from_vectors", &Directions::from_vectors)
      .def("unit_vectors", &Directions::unit_vectors, Computes());
  module.def(
      "project",
      [](ComplexVector theta, ComplexVector phi, const Directions& directions,
         Component component) {
        return project({std::move(theta), std::move(phi)}, directions, component);
      },
      Computes());
  module.def(
      "axial_ratio_db",
      [](ComplexVector theta, ComplexVector phi) {
        return axial_ratio_db({std::move(theta), std::move(phi)});
      },
      Computes());
}

void bind_antenna(py::module_& module) {
  py::class_<Antenna, std::shared_ptr<Antenna>>(module, "Antenna")
      .def_property_readonly("frequency", &Antenna::frequency)
      .def(
          "field",
          [](const Antenna& antenna, const Directions& directions, double tol) {
            return as_pair(antenna.field(directions, tol));
          },
          Computes())
      .def("radiated_power", &Antenna::radiated_power, Computes())
      .def("incident_power", &Antenna::incident_power, Computes())
      .def("directivity_dbi", &Antenna::directivity_dbi, Computes())
      .def("realized_gain_dbi", &Antenna::realized_gain_dbi, Computes())
      .def("is_polarized", &Antenna::is_polarized)
      .def("at_frequency", &Antenna::at_frequency, Computes())
      .def("outline", &Antenna::outline, Computes());
  py::class_<Outline>(module, "Outline")
      .def_readonly("centres", &Outline::centres)
      .def_readonly("degree", &Outline::degree)
      .def_readonly("front", &Outline::front);
}

void bind_multiport(py::module_& module) {
  py::class_<Steering>(module, "Steering")
      .def(py::init([](double theta, double phi, std::optional<Component> component) {
        return Steering{{theta, phi}, component};
      }))
      .def_property_readonly("theta", [](const Steering& s) { return s.direction.theta; })
      .def_property_readonly("phi", [](const Steering& s) { return s.direction.phi; })
      .def_readonly("component", &Steering::component)
      .def_readwrite("frequency", &Steering::frequency);
  py::class_<FieldOperator>(module, "FieldOperator")
      .def(
          "apply",
          [](const FieldOperator& map, const ComplexVector& w) { return as_pair(map.apply(w)); },
          Computes())
      .def(
          "adjoint",
          [](const FieldOperator& map, ComplexVector theta, ComplexVector phi) {
            return map.adjoint({std::move(theta), std::move(phi)});
          },
          Computes());
  py::class_<Multiport, Antenna, std::shared_ptr<Multiport>>(module, "Multiport")
      .def_property_readonly("weights", &Multiport::weights)
      .def_property_readonly("steering", &Multiport::steering)
      .def("with_weights", &Multiport::with_weights, Computes())
      .def("steer", &Multiport::steer, Computes())
      .def("steering_phases", &Multiport::steering_phases, Computes())
      .def("port", &Multiport::port, Computes())
      .def(
          "batch_field",
          [](const Multiport& multiport, const Directions& directions, const ComplexMatrix& weights,
             double tol) { return as_pair(multiport.batch_field(directions, weights, tol)); },
          Computes())
      .def(
          "port_fields",
          [](const Multiport& multiport, const Directions& directions) {
            return as_pair(multiport.port_fields(directions));
          },
          Computes())
      .def("field_operator", &Multiport::field_operator, Computes())
      .def("power_matrix", &Multiport::power_matrix, Computes())
      .def("port_positions", &Multiport::port_positions)
      .def("reflected_waves", &Multiport::reflected_waves, Computes())
      .def("reference_impedances", &Multiport::reference_impedances);
}

}  // namespace

void bind_radiation(py::module_& module) {
  bind_directions(module);
  bind_antenna(module);
  bind_multiport(module);
}

}  // namespace apertura::bindings
