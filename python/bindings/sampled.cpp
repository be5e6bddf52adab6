// SampledPattern, PortPatterns and the text that they are read from.
#include "apertura/radiation/port_patterns.hpp"
#include "apertura/radiation/sampled_pattern.hpp"
#include "common.hpp"
#include "numerics/text_rows.hpp"

namespace apertura::bindings {

void bind_sampled(py::module_& module) {
  module.def("find_lines", &detail::find_lines, Computes());
  module.def("read_rows", &detail::read_rows);
  using Power = std::optional<double>;
  py::class_<SampledPattern, Antenna, std::shared_ptr<SampledPattern>>(module, "SampledPattern")
      .def(py::init([](RealVector theta, RealVector phi, ComplexVector e_theta, ComplexVector e_phi,
                       double frequency, bool zero_outside, bool polarized, const Vector3& centre,
                       Power radiated_power, Power incident_power) {
        const EngineCall call;
        return std::make_shared<SampledPattern>(
            PatternSamples{std::move(theta),
                           std::move(phi),
                           {std::move(e_theta), std::move(e_phi)},
                           zero_outside ? Outside::zero : Outside::unknown,
                           polarized,
                           centre,
                           radiated_power,
                           incident_power},
            frequency);
      }))
      .def_property_readonly("e_theta",
                             [](const SampledPattern& pattern) -> const ComplexVector& {
                               return pattern.samples().field.theta;
                             })
      .def_property_readonly("e_phi",
                             [](const SampledPattern& pattern) -> const ComplexVector& {
                               return pattern.samples().field.phi;
                             })
      .def("covers_sphere", &SampledPattern::covers_sphere)
      .def("covered_power", &SampledPattern::covered_power, Computes());
  py::class_<PortPatterns, Multiport, std::shared_ptr<PortPatterns>>(module, "PortPatterns")
      .def(py::init([](const std::vector<std::shared_ptr<Antenna>>& patterns,
                       std::optional<Positions> positions, std::optional<ComplexMatrix> scattering,
                       ComplexVector impedances, ComplexVector weights) {
        return std::make_shared<PortPatterns>(PortModel{{patterns.begin(), patterns.end()},
                                                        std::move(positions),
                                                        std::move(scattering),
                                                        std::move(impedances)},
                                              std::move(weights));
      }));
}

}  // namespace apertura::bindings
