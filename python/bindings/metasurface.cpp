// Metasurfaces. Sizes of bases cross as (radial, harmonics) and feeds as (x, y, z).
#include <pybind11/functional.h>

#include "apertura/metasurface/synthesize.hpp"
#include "common.hpp"
#include "metasurface/problem.hpp"

namespace apertura::bindings {
namespace {

using Components = std::tuple<RealVector, RealVector, RealVector>;

void bind_sheet(py::module_& module) {
  using namespace metasurface;
  py::class_<Aperture>(module, "Aperture")
      .def(py::init([](double frequency, double radius, double permittivity, double thickness,
                       double rho_rho, double phi_phi, double loss_tangent, bool inductive) {
        return Aperture(frequency, radius, permittivity, thickness, {rho_rho, phi_phi},
                        loss_tangent, inductive);
      }))
      .def("surface_wave_index", &Aperture::surface_wave_index)
      .def("slab_mode_indices", &Aperture::slab_mode_indices);
  py::class_<Feed>(module, "Feed")
      .def(py::init<double, double, std::optional<double>>())
      .def_readonly("x", &Feed::x)
      .def_readonly("y", &Feed::y)
      .def_readonly("z", &Feed::z);
  py::class_<BasisSize>(module, "BasisSize")
      .def(py::init<Index, Index>())
      .def_readonly("radial", &BasisSize::radial)
      .def_readonly("harmonics", &BasisSize::harmonics);
  py::class_<Modulation>(module, "Modulation")
      .def(py::init<BasisSize, Index, bool, bool, double, ComplexVector>())
      .def_readonly("basis", &Modulation::basis)
      .def_readonly("symmetry", &Modulation::symmetry)
      .def_readonly("scalar", &Modulation::scalar)
      .def_readonly("saturating", &Modulation::saturating)
      .def_readonly("max_depth", &Modulation::max_depth)
      .def_readonly("coefficients", &Modulation::coefficients);
  py::class_<Sheet>(module, "Sheet")
      .def(py::init<const Aperture&, const Modulation&>(), Computes())
      .def(py::init([](const Aperture& aperture,
                       const std::function<Components(RealVector, RealVector)>& function) {
        return Sheet(aperture, [function](const RealVector& rho, const RealVector& phi) {
          auto [rho_rho, rho_phi, phi_phi] = function(rho, phi);
          return Reactance{std::move(rho_rho), std::move(rho_phi), std::move(phi_phi)};
        });
      }))
      .def(
          "reactance",
          [](const Sheet& sheet, const RealVector& rho, const RealVector& phi) {
            Reactance x = sheet.reactance(rho, phi);
            return Components(std::move(x.rho_rho), std::move(x.rho_phi), std::move(x.phi_phi));
          },
          Computes())
      .def("depth", &Sheet::depth, Computes());
}

void bind_solve(py::module_& module) {
  using namespace metasurface;
  py::class_<Solution>(module, "Solution")
      .def(py::init<std::vector<Feed>, BasisSize, ComplexMatrix, ComplexMatrix, double, int>())
      .def_readonly("feeds", &Solution::feeds)
      .def_readonly("basis", &Solution::basis)
      .def_readonly("currents", &Solution::currents)
      .def_readonly("impedances", &Solution::impedances)
      .def_readonly("error_estimate", &Solution::error_estimate)
      .def_readonly("iterations", &Solution::iterations);
  py::class_<Solved, Multiport, std::shared_ptr<Solved>>(module, "Solved")
      .def_static(
          "restore",
          [](const Aperture& aperture, const Solution& solution) {
            return std::make_shared<Solved>(aperture, solution);
          },
          Computes())
      .def_property_readonly("solution", &Solved::solution)
      .def("power_budget",
           [](const Solved& solved) {
             const PowerBudget power = solved.power_budget();
             return std::make_tuple(power.delivered, power.radiated, power.surface_wave,
                                    power.dissipated);
           })
      .def("conversion_efficiency", &Solved::conversion_efficiency)
      .def("feed_moments", &Solved::feed_moments)
      .def("feed_impedances", &Solved::feed_impedances)
      .def(
          "current",
          [](const Solved& solved, const RealVector& rho, const RealVector& phi) {
            SheetCurrent current = solved.current(rho, phi);
            return std::make_pair(std::move(current.rho), std::move(current.phi));
          },
          Computes())
      .def("sheet_only", &Solved::sheet_only);
  module.def(
      "solve",
      [](const Sheet& sheet, const std::vector<Feed>& feeds, double tol,
         std::optional<BasisSize> basis, bool dense, int max_iterations) {
        return solve(sheet, feeds,
                     {tol, basis, dense ? Method::dense : Method::iterative, max_iterations});
      },
      Computes());
}

void bind_synthesize(py::module_& module) {
  using namespace metasurface;
  py::class_<SectorBeam>(module, "SectorBeam")
      .def(py::init<Feed, double, std::array<double, 2>, Component, double>());
  py::class_<PencilBeam>(module, "PencilBeam").def(py::init<Feed, double, double, Component>());
  py::class_<ShapedBeam>(module, "ShapedBeam")
      .def(py::init([](const Feed& feed, double step, ComplexVector theta, ComplexVector phi) {
        return ShapedBeam{feed, step, {std::move(theta), std::move(phi)}};
      }))
      .def_static("axes", [](double step) {
        const Directions grid = ShapedBeam::directions(step);
        return std::make_pair(grid.theta(), grid.phi());
      });
  py::class_<SynthesisOptions>(module, "SynthesisOptions")
      .def(py::init<Index, double, bool, bool, int, int, double, double, double,
                    std::optional<BasisSize>, std::optional<BasisSize>, double>());
  module.def(
      "synthesize",
      [](const Aperture& aperture, const std::vector<Beam>& beams,
         const SynthesisOptions& options) {
        const Design design = synthesize(aperture, beams, options);
        std::vector<std::pair<Index, std::vector<double>>> figures;
        figures.reserve(design.figures.size());
        for (const BeamFigures& f : design.figures) {
          figures.push_back({f.port,
                             {f.theta, f.phi, f.directivity_dbi, f.sheet_directivity_dbi,
                              f.ideal_directivity_dbi, f.efficiency, f.sheet_efficiency,
                              f.conversion_efficiency, f.gain_dbi, f.cross_polar_db, f.ripple_db}});
        }
        return std::make_tuple(design.modulation, design.solved, figures, design.basis,
                               design.inversion_merits_db, design.refinement_merits_db);
      },
      Computes());
}

/// The inner steps of a synthesis, for the tests of its gradient and for the benchmarks.
void bind_problem(py::module_& module) {
  using namespace metasurface;
  py::class_<Problem>(module, "Problem")
      .def(py::init([](const Aperture& aperture, const std::vector<Beam>& beams,
                       const SynthesisOptions& options, BasisSize size) {
        return std::make_unique<Problem>(aperture, BeamPlan(aperture, beams, options.symmetry),
                                         options, size);
      }))
      .def(
          "cost",
          [](Problem& problem, const ComplexVector& coefficients, double tol) {
            ComplexVector gradient;
            const double cost =
                problem.cost(problem.modulation(coefficients, true), &gradient, tol);
            return std::make_pair(cost, gradient);
          },
          Computes())
      .def("unmodulated_currents", &Problem::unmodulated_currents, Computes())
      .def("invert", &Problem::invert, Computes())
      .def(
          "repeat_operator",
          [](const Problem& problem, const Sheet& sheet, int count) {
            const System& system = problem.system();
            const Load load = system.sample(sheet);
            const ComplexVector field = system.slab_matrix.excitations().col(0);
            Banded harmonics = system.transform.room_for_harmonics();
            for (int i = 0; i < count; ++i) system.apply_preconditioned(load, field, harmonics);
          },
          Computes())
      .def("sizes", [](const Problem& problem) {
        const System& system = problem.system();
        return std::map<std::string, double>{
            {"unknowns", system.basis.size},
            {"radii", system.grid.radii.size()},
            {"angles", system.grid.angles},
            {"table", system.transform.table_entries()},
            {"inverse", system.inverse_entries()},
            {"modulation_table", problem.modulation_transform().table_entries()}};
      });
}

}  // namespace

void bind_metasurface(py::module_& module) {
  bind_sheet(module);
  bind_solve(module);
  bind_synthesize(module);
  bind_problem(module);
}

}  // namespace apertura::bindings
