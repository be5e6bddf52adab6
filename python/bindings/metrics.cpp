// The figures of a pattern.
#include "apertura/radiation/metrics.hpp"

#include "common.hpp"

namespace apertura::bindings {

void bind_metrics(py::module_& module) {
  py::class_<Peak>(module, "Peak")
      .def_readonly("theta", &Peak::theta)
      .def_readonly("phi", &Peak::phi)
      .def_readonly("directivity_dbi", &Peak::directivity_dbi)
      .def_readonly("realized_gain_dbi", &Peak::realized_gain_dbi);
  py::class_<Cut>(module, "Cut")
      .def_readonly("angles", &Cut::angles)
      .def_readonly("directivity_dbi", &Cut::directivity_dbi)
      .def_readonly("level_db", &Cut::level_db)
      .def_readonly("peak_angle", &Cut::peak_angle)
      .def_readonly("peak_directivity_dbi", &Cut::peak_directivity_dbi)
      .def_readonly("half_power_angles", &Cut::half_power_angles)
      .def_readonly("beamwidth", &Cut::beamwidth)
      .def_readonly("first_null_width", &Cut::first_null_width)
      .def_readonly("minima", &Cut::minima)
      .def_readonly("nulls", &Cut::nulls)
      .def_readonly("sidelobe_level_db", &Cut::sidelobe_level_db)
      .def_readonly("sidelobe_angle", &Cut::sidelobe_angle);
  py::class_<Sidelobe>(module, "Sidelobe")
      .def_readonly("theta", &Sidelobe::theta)
      .def_readonly("phi", &Sidelobe::phi)
      .def_readonly("level_db", &Sidelobe::level_db);
  py::class_<UVMap>(module, "UVMap")
      .def_readonly("u", &UVMap::u)
      .def_readonly("v", &UVMap::v)
      .def_readonly("directivity_dbi", &UVMap::directivity_dbi)
      .def_readonly("level_db", &UVMap::level_db);

  module.def(
      "squared_magnitude",
      [](const Antenna& antenna, const Directions& directions, Component component) {
        return squared_magnitude(antenna.field(directions), directions, component);
      },
      Computes());
  module.def("peak", &peak, Computes());
  module.def("cut_at_phi", &cut_at_phi, Computes());
  module.def("cut_at_theta", &cut_at_theta, Computes());
  module.def(
      "principal_cuts",
      [](const Antenna& antenna, double theta, double phi, Component component) {
        return principal_cuts(antenna, {theta, phi}, component);
      },
      Computes());
  module.def("highest_sidelobe", &highest_sidelobe, Computes());
  module.def("uv_map", &uv_map, Computes());
}

}  // namespace apertura::bindings
