// The beams that a synthesis can be asked for. Angles are degrees.
#pragma once

#include <array>
#include <functional>
#include <variant>

#include "apertura/metasurface/aperture.hpp"
#include "apertura/radiation/field.hpp"

namespace apertura::metasurface {

/// A flat beam on the cone `theta`, from phi[0] anticlockwise to phi[1].
struct SectorBeam {
  Feed feed;
  double theta = 0;
  std::array<double, 2> phi = {0, 360};
  Component polarization = Component::rhcp;
  /// n in the phase exp(j n phi) of the wanted component.
  double phase_slope = 0;
};

/// As much directivity as possible in one direction.
struct PencilBeam {
  Feed feed;
  double theta = 0;
  double phi = 0;
  Component polarization = Component::rhcp;
};

/// Any far field. Where it is zero, the field is only asked to be weak.
struct ShapedBeam {
  /// Samples a function on directions(step).
  static ShapedBeam from_function(const Feed& feed,
                                  const std::function<Field(const Directions&)>& function,
                                  double step = 0.5);
  /// The centres of a grid of cells over the upper half-space, at most `step` degrees wide.
  static Directions directions(double step);

  Feed feed;
  double step = 0;
  /// On directions(step), at any scale.
  Field field;
};

using Beam = std::variant<SectorBeam, PencilBeam, ShapedBeam>;

}  // namespace apertura::metasurface
