// Sets of far-field directions.
#pragma once

#include <memory>

#include "apertura/core/types.hpp"

namespace apertura {

/// Degrees: theta from +z, phi from +x towards +y. Any real values are valid.
struct Direction {
  double theta = 0;
  double phi = 0;

  Vector3 unit_vector() const;
  /// The direction of a non-zero vector: theta in [0, 180], phi in [0, 360) and 0 at the poles.
  static Direction of(const Vector3& vector);
};

/// A product grid or a list of directions. Copies are cheap and share their data.
class Directions {
 public:
  /// Every pair of the two axes, in degrees. Direction i * phi.size() + j is (theta[i], phi[j]).
  static Directions grid(RealVector theta, RealVector phi);
  /// The pairs (theta[i], phi[i]), in degrees.
  static Directions list(RealVector theta, RealVector phi);
  /// A list given by unit vectors. Theta is then in [0, 180], and phi is 0 at the poles.
  static Directions from_vectors(Positions unit_vectors);
  Directions(Direction direction);  // NOLINT(google-explicit-constructor): a list of one

  Index size() const;
  bool is_grid() const;
  Direction operator[](Index index) const;

  /// The axis of a grid, or one angle per direction of a list.
  const RealVector& theta() const;
  const RealVector& phi() const;

  Positions unit_vectors() const;
  /// The list of `count` directions that starts at `begin`.
  Directions slice(Index begin, Index count) const;

  struct Data;
  /// For the engine's own use.
  const Data& data() const { return *data_; }

 private:
  explicit Directions(std::shared_ptr<const Data> data) : data_(std::move(data)) {}
  std::shared_ptr<const Data> data_;
};

}  // namespace apertura
