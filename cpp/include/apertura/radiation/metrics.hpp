// The figures of a pattern. Angles are degrees, and every figure is refined between samples.
#pragma once

#include <array>
#include <optional>

#include "apertura/radiation/antenna.hpp"

namespace apertura {

/// The direction of the strongest field.
struct Peak {
  double theta = 0;
  double phi = 0;
  /// NaN where the radiated power is not known.
  double directivity_dbi = 0;
  /// Empty where the incident power is not known.
  std::optional<double> realized_gain_dbi;
};

/// Of equal maxima, the one nearest the outline's aim wins, then the one nearest +z, then the
/// one of least phi. Refuses a component that is zero everywhere.
Peak peak(const Antenna& antenna, Component component = Component::total);

/// The pattern along a closed circle of directions. A figure that the pattern lacks is empty.
struct Cut {
  /// Evenly spaced over 360 degrees, both ends included.
  RealVector angles;
  /// NaN where the field or the radiated power is not known.
  RealVector directivity_dbi;
  /// Relative to the maximum of this cut.
  RealVector level_db;

  double peak_angle = 0;
  double peak_directivity_dbi = 0;
  /// Either side of `peak_angle` and continuous with it, so they may lie beyond `angles`.
  std::optional<std::array<double, 2>> half_power_angles;
  std::optional<double> beamwidth;
  /// Between the first minima beyond the half-power points, however deep they are.
  std::optional<double> first_null_width;
  /// Ascending. A stretch with no field, as behind a ground plane, gives its two ends.
  RealVector minima;
  /// The minima that are at least 20 dB under both adjacent maxima.
  RealVector nulls;
  /// The highest sidelobe, relative to the maximum of this cut.
  std::optional<double> sidelobe_level_db;
  std::optional<double> sidelobe_angle;
};

/// The great circle through the poles. Its angle is theta from -180 to 180; negative values lie
/// in the half-plane phi + 180.
Cut cut_at_phi(const Antenna& antenna, double phi, Component component = Component::total);

/// The cone about the z axis. Its angle is phi from 0 to 360.
Cut cut_at_theta(const Antenna& antenna, double theta, Component component = Component::total);

/// Two great circles that cross at right angles in `beam`: the cut at its phi, and one whose
/// angle runs from `beam` towards increasing phi.
std::array<Cut, 2> principal_cuts(const Antenna& antenna, Direction beam,
                                  Component component = Component::total);

/// The principal cuts through the peak.
std::array<Cut, 2> principal_cuts(const Antenna& antenna, Component component = Component::total);

struct Sidelobe {
  double theta = 0;
  double phi = 0;
  /// Relative to the peak.
  double level_db = 0;
};

/// The highest maximum on the sphere outside the main lobe, which is the connected half-power
/// region and the descent from it. Images under beam_symmetry() do not count; grating lobes do.
/// Empty if there is none above -140 dB.
std::optional<Sidelobe> highest_sidelobe(const Antenna& antenna,
                                         Component component = Component::total);

std::optional<double> sidelobe_level_db(const Antenna& antenna,
                                        Component component = Component::total);

/// The copies of a beam that the shape of an antenna forces on it. At most one member is set.
struct BeamSymmetry {
  /// The unit normal of a flat antenna: one whose half-thickness is at most 1 / 8 wavelength.
  /// An antenna that is one part, as a sampled pattern is, is flat if its pattern is even in z.
  std::optional<Vector3> mirror_normal;
  /// The unit axis of a line, or of a pattern that is symmetric about one.
  std::optional<Vector3> cone_axis;
};

BeamSymmetry beam_symmetry(const Antenna& antenna);

/// A hemisphere over u = sin(theta) cos(phi) in rows and v = sin(theta) sin(phi) in columns.
/// NaN marks what is outside the unit circle or not known.
struct UVMap {
  RealVector u;
  RealVector v;
  RealMatrix directivity_dbi;
  /// Relative to the largest sample.
  RealMatrix level_db;
};

/// `points` samples from -1 to 1 on each axis, over z >= 0, or over z <= 0 if `back` is set.
UVMap uv_map(const Antenna& antenna, Index points = 201, Component component = Component::total,
             bool back = false);

}  // namespace apertura
