#include "apertura/array/elements.hpp"

#include <algorithm>
#include <cmath>

#include "array/axis.hpp"
#include "array/rotated.hpp"
#include "numerics/parallel.hpp"

namespace apertura::elements {
namespace {

using detail::ElementKind;
using detail::ElementModel;
using detail::fail;
using detail::require_positive;

/// Watts radiated by a field of 1 V in every direction.
constexpr double isotropic_power = 4 * pi / (2 * free_space_impedance);

ElementModel model_along(ElementKind kind, const Vector3& axis) {
  ElementModel model;
  model.kind = kind;
  Vector3::Map(model.axis) = detail::unit_axis("axis", axis);
  return model;
}

ElementModel dipole(ElementKind kind, std::optional<double> length, const Vector3& axis) {
  if (length) require_positive("length", *length);
  ElementModel model = model_along(kind, axis);
  model.length = length.value_or(0);
  return model;
}

ElementModel dipole_over_ground(std::optional<double> length, double height, const Vector3& axis) {
  require_positive("height", height);
  ElementModel model = dipole(ElementKind::dipole_over_ground, length, axis);
  model.height = height;
  const double reach = std::abs(model.axis[2]) * model.length / 2;
  if (reach > height * (1 + 1e-12)) {
    fail("the dipole reaches into the ground: height must be at least ", reach, " m, got ", height);
  }
  return model;
}

ElementModel cosine(double exponent, Component polarization) {
  constexpr double steepest = 1e6;
  if (!(exponent >= 0 && exponent <= steepest)) {
    fail("exponent must be from 0 to ", steepest, ", got ", exponent);
  }
  ElementModel model;
  model.kind = ElementKind::cosine;
  model.exponent = exponent;
  auto parts = Vector3::Map(model.polarization);
  if (polarization == Component::y) {
    parts = Vector3::UnitY();
  } else if (polarization == Component::rhcp || polarization == Component::lhcp) {
    parts = std::sqrt(0.5) * Vector3(1, 0, polarization == Component::rhcp ? -1 : 1);
  } else if (polarization != Component::x) {
    fail("polarization must be one of x, y, rhcp and lhcp");
  }
  return model;
}

ElementModel patch(double length, double width, const Vector3& axis) {
  require_positive("length", length);
  require_positive("width", width);
  ElementModel model = model_along(ElementKind::patch, axis);
  if (model.axis[2] != 0) {
    fail("the axis of a patch must lie in the x-y plane, got ", axis.transpose(),
         "; tilt it with the array's rotations");
  }
  model.length = length;
  model.width = width;
  return model;
}

ElementModel three_gpp(double slant, ThreeGPP::Boresight boresight) {
  detail::require_finite("slant", slant);
  const bool standard = boresight == ThreeGPP::Boresight::x;
  ElementModel model =
      model_along(ElementKind::three_gpp, standard ? Vector3(0, 0, 1) : Vector3(-1, 0, 0));
  if (standard) Vector3::Map(model.boresight) = Vector3::UnitX();
  Vector3::Map(model.polarization) = Direction{90, slant}.unit_vector();
  return model;
}

double harmonic_degree(const ElementModel& model) {
  if (model.kind == ElementKind::isotropic) return 0;
  if (model.kind == ElementKind::three_gpp) return 6;
  // A steep cosine is a Gaussian beam, whose harmonics end near the root of the exponent.
  const double taper = std::min(model.exponent, 3.5 * std::sqrt(model.exponent));
  return 1 + taper +
         pi * (std::hypot(model.length_waves, model.width_waves) + 2 * model.height_waves);
}

RealVector magnitudes(const ElementModel& model, const Directions& directions) {
  const Field field = detail::rotated_field(model, Matrix3::Identity(), directions);
  return (field.theta.cwiseAbs2() + field.phi.cwiseAbs2()).cwiseSqrt();
}

/// Climbs to the top of the lobe that holds `best`, on ever finer grids.
double lobe_top(const ElementModel& model, Direction best, double step) {
  const Eigen::ArrayXd offsets = Eigen::ArrayXd::LinSpaced(9, -1, 1);
  double top = 0;
  for (int level = 0; level < 14; ++level) {
    const Directions nearby =
        Directions::grid(best.theta + step * offsets, best.phi + 2 * step * offsets);
    Index at = 0;
    top = magnitudes(model, nearby).maxCoeff(&at);
    best = nearby[at];
    step /= 3;
  }
  return top;
}

/// The largest field of a dipole. It is above the ground, or by symmetry has a twin there.
double peak_field(ElementModel model) {
  if (model.kind == ElementKind::dipole) Vector3::Map(model.axis) = Vector3::UnitZ();
  const Index rows = 8 + static_cast<Index>(4 * harmonic_degree(model));
  const Index columns = model.axis[0] == 0 && model.axis[1] == 0 ? 1 : 4 * rows;
  const double step = 90 / static_cast<double>(rows);
  const Directions grid = Directions::grid(RealVector::LinSpaced(rows + 1, 0, 90),
                                           RealVector::LinSpaced(columns, step, 360));
  RealVector samples = magnitudes(model, grid);
  const double highest = samples.maxCoeff();
  auto table = samples.reshaped(columns, rows + 1);
  double peak = highest;
  // Sampling can hide 4 % of a lobe, so the highest few are all climbed.
  for (int attempt = 0; attempt < 8; ++attempt) {
    Index at = 0;
    if (samples.maxCoeff(&at) < 0.96 * highest) break;
    peak = std::max(peak, lobe_top(model, grid[at], step));
    table.col(at / columns).setZero();
  }
  return peak;
}

std::shared_ptr<const ElementModel> tuned(ElementModel model, double frequency) {
  model.length_waves = model.length / wavelength(frequency);
  model.width_waves = model.width / wavelength(frequency);
  model.height_waves = model.height / wavelength(frequency);
  const double size = std::max({model.length_waves, model.width_waves, model.height_waves});
  constexpr double largest = 100;
  constexpr double smallest = 1e-6;
  const auto description = [&] {
    return detail::text("the element measures ", size, " wavelengths at ", frequency,
                        " Hz; check that lengths are in metres and the frequency in hertz");
  };
  if (size > largest) fail(description());
  if (size > 0 && size < smallest) detail::warn(description());
  model.scale = 1;
  if (model.kind == ElementKind::dipole_over_ground ||
      (model.kind == ElementKind::dipole && model.length > 0)) {
    model.scale = 1 / peak_field(model);
  }
  return std::make_shared<const ElementModel>(model);
}

class Retuned final : public Element {
 public:
  Retuned(double frequency, const ElementModel& model) : Element(frequency, model) {}
};

}  // namespace

Element::Element(double frequency, ElementModel model)
    : Antenna(frequency), model_(tuned(model, frequency)) {}

Outline Element::outline() const {
  const ElementKind kind = model_->kind;
  const Vector3 axis(model_->axis);
  const Vector3 boresight(model_->boresight);
  Outline outline;
  outline.degree = harmonic_degree(*model_);
  if (kind == ElementKind::dipole) {
    outline.symmetry_axis = axis;
    return outline;
  }
  const bool is_upright = axis.head<2>().isZero(0) && kind == ElementKind::dipole_over_ground;
  if (kind == ElementKind::isotropic || kind == ElementKind::cosine || is_upright) {
    outline.symmetry_axis = boresight;
  }
  if (kind == ElementKind::isotropic) return outline;
  if (!is_upright) outline.aim = Direction::of(boresight);
  if (kind != ElementKind::three_gpp) {
    outline.front = boresight;
    outline.edges = {boresight};
  }
  return outline;
}

bool Element::is_polarized() const { return model_->kind != ElementKind::isotropic; }

std::optional<double> Element::incident_power() const {
  if (model_->kind != ElementKind::three_gpp) return std::nullopt;
  constexpr double gain_dbi = 8;
  return isotropic_power / std::pow(10, gain_dbi / 10);
}

std::shared_ptr<Antenna> Element::at_frequency(double frequency) const {
  return std::make_shared<Retuned>(frequency, *model_);
}

Field Element::compute_field(const Directions& directions, double /*tol*/) const {
  if (is_polarized()) return detail::rotated_field(*model_, Matrix3::Identity(), directions);
  Field field{ComplexVector::Ones(directions.size()), ComplexVector::Zero(directions.size())};
  detail::carry_in_theta(directions, field.theta);
  return field;
}

double Element::compute_radiated_power() const {
  if (model_->kind == ElementKind::isotropic) return isotropic_power;
  if (model_->kind == ElementKind::cosine) return isotropic_power / (4 * model_->exponent + 2);
  return Antenna::compute_radiated_power();
}

Isotropic::Isotropic(double frequency) : Element(frequency, {}) {}

ShortDipole::ShortDipole(double frequency, const Vector3& axis)
    : Element(frequency, dipole(ElementKind::dipole, std::nullopt, axis)) {}

Dipole::Dipole(double frequency, double length, const Vector3& axis)
    : Element(frequency, dipole(ElementKind::dipole, length, axis)) {}

DipoleOverGround::DipoleOverGround(double frequency, std::optional<double> length, double height,
                                   const Vector3& axis)
    : Element(frequency, dipole_over_ground(length, height, axis)) {}

Cosine::Cosine(double frequency, double exponent, Component polarization)
    : Element(frequency, cosine(exponent, polarization)) {}

Patch::Patch(double frequency, double length, double width, const Vector3& axis)
    : Element(frequency, patch(length, width, axis)) {}

ThreeGPP::ThreeGPP(double frequency, double slant, Boresight boresight)
    : Element(frequency, three_gpp(slant, boresight)) {}

}  // namespace apertura::elements
