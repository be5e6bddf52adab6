// The interface that every pattern figure is written against.
#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "apertura/radiation/field.hpp"

namespace apertura {

inline constexpr double default_tolerance = 1e-9;

/// What integration and searches need to know about a pattern before they sample it.
struct Outline {
  /// Where the radiating parts sit, in metres. A lattice or a line is recognised from these.
  Positions centres = Positions::Zero(1, 3);
  /// The highest angular harmonic of the field of one part about its centre: k times its radius.
  double degree = 0;
  /// Normals of the great circles across which the field jumps or has a kink.
  std::vector<Vector3> edges;
  /// If set, the field is zero in directions with a negative component along this unit vector.
  std::optional<Vector3> front;
  /// If set, the total power pattern is symmetric about this unit vector.
  std::optional<Vector3> symmetry_axis;
  /// Where the beam is expected. The peak search tries it, and it decides between equal maxima.
  std::optional<Direction> aim;
};

/// Anything with a frequency, a polarised far field and a radiated power.
/// Antennas are immutable, and their methods may be called from several threads.
class Antenna {
 public:
  virtual ~Antenna() = default;
  Antenna(const Antenna&) = delete;
  Antenna& operator=(const Antenna&) = delete;

  /// Hertz.
  double frequency() const { return frequency_; }

  /// The far field. The error is at most `tol` times the sum of the parts' magnitudes.
  Field field(const Directions& directions, double tol = default_tolerance) const;

  /// Watts, to 1e-6 relative. Computed once.
  double radiated_power() const;

  /// Watts offered to the ports, where that is known.
  virtual std::optional<double> incident_power() const { return std::nullopt; }

  RealVector directivity_dbi(const Directions& directions,
                             Component component = Component::total) const;

  /// Gain relative to the incident power. Refused where that is not known.
  RealVector realized_gain_dbi(const Directions& directions,
                               Component component = Component::total) const;

  virtual Outline outline() const = 0;

  /// False for a scalar source, whose pattern is carried in E_theta however it is rotated.
  virtual bool is_polarized() const { return true; }

  /// The same hardware at another frequency. Refused where the model holds only one.
  virtual std::shared_ptr<Antenna> at_frequency(double frequency) const;

 protected:
  explicit Antenna(double frequency);

  virtual Field compute_field(const Directions& directions, double tol) const = 0;

  /// The default integrates the field over the sphere until it has converged.
  virtual double compute_radiated_power() const;

 private:
  double frequency_;
  mutable std::atomic<double> radiated_power_{-1};
};

}  // namespace apertura
