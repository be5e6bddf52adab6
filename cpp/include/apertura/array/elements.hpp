// Analytic element models. Each has a peak field of 1 V and its phase centre at the origin.
#pragma once

#include "apertura/radiation/antenna.hpp"

namespace apertura {

namespace detail {
struct ElementModel;
}

namespace elements {

/// What the models share. Any other Antenna can be the element of an array too.
class Element : public Antenna {
 public:
  Outline outline() const override;
  bool is_polarized() const override;
  std::optional<double> incident_power() const override;
  std::shared_ptr<Antenna> at_frequency(double frequency) const override;

  /// For the engine's own use.
  const detail::ElementModel& model() const { return *model_; }

 protected:
  Element(double frequency, detail::ElementModel model);

 private:
  Field compute_field(const Directions& directions, double tol) const override;
  double compute_radiated_power() const override;

  std::shared_ptr<const detail::ElementModel> model_;
};

/// A scalar source, carried in E_theta. Rotation leaves it unchanged.
class Isotropic final : public Element {
 public:
  explicit Isotropic(double frequency);
};

/// The field is the part of the unit vector `axis` that lies across the line of sight.
class ShortDipole final : public Element {
 public:
  explicit ShortDipole(double frequency, const Vector3& axis = Vector3::UnitX());
};

/// A thin centre-fed wire of total `length` metres, with a sinusoidal current.
class Dipole final : public Element {
 public:
  Dipole(double frequency, double length, const Vector3& axis = Vector3::UnitZ());
};

/// A dipole centred `height` metres above a perfect conductor at z = 0. No length: a short one.
class DipoleOverGround final : public Element {
 public:
  DipoleOverGround(double frequency, std::optional<double> length, double height,
                   const Vector3& axis = Vector3::UnitX());
};

/// A field of cos(theta)^exponent for z >= 0, polarised x, y (Ludwig-3), rhcp or lhcp.
class Cosine final : public Element {
 public:
  Cosine(double frequency, double exponent, Component polarization = Component::x);
};

/// Two slots, each `width` long and `length` apart along `axis`, in a ground plane at z = 0.
class Patch final : public Element {
 public:
  Patch(double frequency, double length, double width, const Vector3& axis = Vector3::UnitX());
};

/// The element of 3GPP TR 38.901, table 7.3-1, with polarisation model 2 and a realised gain of
/// 8 dBi. `slant` is in degrees.
class ThreeGPP final : public Element {
 public:
  /// `x` is the standard's frame. `z` turns that about y to face +z, polarised along x.
  enum class Boresight { x, z };

  explicit ThreeGPP(double frequency, double slant = 0, Boresight boresight = Boresight::z);
};

}  // namespace elements
}  // namespace apertura
