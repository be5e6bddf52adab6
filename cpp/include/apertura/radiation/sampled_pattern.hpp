// A far field known on a grid of directions.
#pragma once

#include "apertura/radiation/antenna.hpp"

namespace apertura {

/// What a pattern is in the directions that its samples do not cover.
enum class Outside { unknown, zero };

struct PatternSamples {
  /// Degrees, rising. Theta spans at most 360 and phi less than 360. A gap over 45 degrees, or
  /// over three times both of its neighbours, is not covered.
  RealVector theta, phi;
  /// Entry i * phi.size() + j belongs to (theta[i], phi[j]). NaN marks a missing sample.
  Field field;
  Outside outside = Outside::unknown;
  /// False for a scalar pattern, which is carried in E_theta.
  bool polarized = true;
  /// Where the source sits, in metres. Its phase factor is taken out while interpolating, so an
  /// offset source needs no finer grid. The samples still refer to the origin.
  Vector3 centre = Vector3::Zero();
  /// Watts. Without it the samples are integrated.
  std::optional<double> radiated_power;
  std::optional<double> incident_power;
};

/// Quintic splines through the samples, continued across the seam in phi and over the poles.
class SampledPattern final : public Antenna {
 public:
  SampledPattern(PatternSamples samples, double frequency);
  ~SampledPattern() override;

  const PatternSamples& samples() const { return samples_; }
  /// Whether the samples leave no direction out.
  bool covers_sphere() const;
  /// The watts that flow through the covered part of the sphere.
  double covered_power() const;
  /// The field of this antenna after a rotation about the origin, as in a conformal array.
  Field rotated_field(const Directions& directions, const Matrix3& rotation) const;

  std::optional<double> incident_power() const override { return samples_.incident_power; }
  bool is_polarized() const override { return samples_.polarized; }
  Outline outline() const override;

 protected:
  Field compute_field(const Directions& directions, double tol) const override;
  double compute_radiated_power() const override;

 private:
  struct Model;
  double outside_value() const;

  PatternSamples samples_;
  std::unique_ptr<Model> model_;
};

}  // namespace apertura
