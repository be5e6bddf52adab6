// Layouts, elements and Array.
#include "apertura/array/array.hpp"

#include "apertura/array/grating.hpp"
#include "common.hpp"

namespace apertura::bindings {
namespace {

/// A rotation per row, flattened row by row.
using RotationTable = Eigen::Matrix<double, Eigen::Dynamic, 9, Eigen::RowMajor>;

std::vector<Matrix3> from_table(const RotationTable& table) {
  std::vector<Matrix3> rotations(table.rows());
  for (Index i = 0; i < table.rows(); ++i) rotations[i] = Matrix3::Map(&table(i, 0)).transpose();
  return rotations;
}

RotationTable to_table(const std::vector<Matrix3>& rotations) {
  RotationTable table(static_cast<Index>(rotations.size()), 9);
  for (Index i = 0; i < table.rows(); ++i) Matrix3::Map(&table(i, 0)) = rotations[i].transpose();
  return table;
}

RealMatrix grating_table(const Positions& positions, double frequency, double theta, double phi) {
  const std::vector<Direction> lobes = grating_lobes(positions, frequency, {theta, phi});
  RealMatrix table(static_cast<Index>(lobes.size()), 2);
  for (Index i = 0; i < table.rows(); ++i) table.row(i) << lobes[i].theta, lobes[i].phi;
  return table;
}

template <class Element, class... Arguments>
std::shared_ptr<Antenna> make(double frequency, Arguments... arguments) {
  return std::make_shared<Element>(frequency, arguments...);
}

void bind_layouts(py::module_& module) {
  module.def("linear", &layouts::linear);
  module.def("rectangular", &layouts::rectangular);
  module.def("triangular", &layouts::triangular);
  module.def("circular", &layouts::circular);
  module.def("rings", &layouts::rings);
  module.def("cylindrical", &layouts::cylindrical);
  module.def("spherical", &layouts::spherical);
  module.def("sunflower", &layouts::sunflower);
  module.def("facing", [](const Positions& normals, const Vector3& up) {
    return to_table(layouts::facing(normals, up));
  });
}

void bind_elements(py::module_& module) {
  using namespace elements;
  using Axis = const Vector3&;
  module.def("isotropic", &make<Isotropic>);
  module.def("short_dipole", &make<ShortDipole, Axis>);
  module.def("dipole", &make<Dipole, double, Axis>, Computes());
  module.def("dipole_over_ground", &make<DipoleOverGround, std::optional<double>, double, Axis>,
             Computes());
  module.def("cosine", &make<Cosine, double, Component>);
  module.def("patch", &make<Patch, double, double, Axis>, Computes());
  module.def("three_gpp", [](double frequency, double slant, bool faces_x) {
    return make<ThreeGPP>(frequency, slant,
                          faces_x ? ThreeGPP::Boresight::x : ThreeGPP::Boresight::z);
  });
}

}  // namespace

void bind_array(py::module_& module) {
  bind_layouts(module);
  bind_elements(module);
  module.def("grating_lobes", &grating_table, Computes());
  module.def(
      "array",
      [](Positions positions, double frequency, ComplexVector weights,
         std::shared_ptr<Antenna> element, const RotationTable& rotations) {
        return std::make_shared<Array>(std::move(positions), frequency, std::move(weights),
                                       std::move(element), from_table(rotations));
      },
      Computes());
  py::class_<Array, Multiport, std::shared_ptr<Array>>(module, "Array")
      .def_property_readonly("positions", &Array::positions)
      .def("rotations", [](const Array& array) { return to_table(array.rotations()); })
      .def("array_factor", &Array::array_factor, Computes())
      .def("array_gain_db", &Array::array_gain_db, Computes())
      .def("retuned", py::overload_cast<double, bool>(&Array::at_frequency, py::const_),
           Computes());
}

}  // namespace apertura::bindings
