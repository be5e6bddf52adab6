// Sums and products of the fields of analytic elements with their own rotations.
#pragma once

#include "numerics/trig_kernel.hpp"

namespace apertura::detail {

enum class ElementKind { isotropic, dipole, dipole_over_ground, cosine, patch, three_gpp };

struct ElementModel {
  ElementKind kind = ElementKind::isotropic;
  /// Of a dipole, of a patch's resonance, or the vertical of a 3GPP element.
  double axis[3] = {1, 0, 0};
  double boresight[3] = {0, 0, 1};
  /// Metres.
  double length = 0;
  double width = 0;
  double height = 0;
  /// The same in wavelengths.
  double length_waves = 0;
  double width_waves = 0;
  double height_waves = 0;
  double exponent = 0;
  /// Of a cosine element, the x part and the real and imaginary y parts of the polarisation.
  /// Of a 3GPP element, the theta and phi parts.
  double polarization[3] = {1, 0, 0};
  /// Makes the peak field 1 V.
  double scale = 1;
};

/// Group g is turned by the column-major matrix at rotations + 9 g, and holds the sources from
/// starts[g] to starts[g + 1]. Without `starts`, each group is one unit source at the origin.
struct SourceGroups {
  const double* rotations;
  Count count;
  const Count* starts = nullptr;
  /// x, y and z of each source in half wavelengths, and its complex weight.
  const double* positions = nullptr;
  const double* weights = nullptr;
};

/// Adds the groups' field to two complex arrays. Not for isotropic elements.
APERTURA_KERNEL(void add_element_fields(const ElementModel& model, const SourceGroups& groups,
                                        const DirectionTrig& directions, double* e_theta,
                                        double* e_phi))

/// Two rotations, and the first element's position less the second's in half wavelengths.
struct ElementPair {
  const double* first;
  const double* second;
  const double* offset;
};

/// The nodes and weights of a rule in one angle. The count is a multiple of 8.
struct AngleRule {
  const double* sin;
  const double* cos;
  const double* weights;
  Count count;
};

/// Adds the integral of E_first . conj(E_second) over a product rule to a complex number.
APERTURA_KERNEL(void add_element_overlap(const ElementModel& model, const ElementPair& pair,
                                         const AngleRule& polar, const AngleRule& azimuth,
                                         double* sum))

}  // namespace apertura::detail
