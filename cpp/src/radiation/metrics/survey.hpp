// A pattern sampled over the sphere, finely enough that every lobe shows.
#pragma once

#include <vector>

#include "radiation/metrics/probe.hpp"

namespace apertura::detail {

/// Of the field in a survey. What is not ten times higher may be noise.
inline constexpr double survey_tolerance = 1e-8;

/// A direction and the magnitude there.
struct Summit {
  Vector3 direction;
  double magnitude;
};

/// Cells in rows of equal polar angle. The pole is +z, or the long axis of a slender antenna,
/// about which a few columns are enough.
class Survey {
 public:
  /// Takes `density` samples across the narrowest lobe, or as few as two if the grid is huge.
  Survey(const Probe& probe, double density);

  Vector3 pole() const { return frame_.col(2); }
  Index size() const { return rows_ * columns_; }
  double operator[](Index cell) const { return magnitudes_[cell]; }
  Vector3 direction(Index cell) const;

  /// The cells above `floor` that no neighbour exceeds. A plateau gives few.
  std::vector<Index> maxima(double floor) const;
  /// The top of the lobe that holds one of maxima(), overestimated.
  Summit bound(Index cell) const;

  /// The eight cells that touch one. At the rim of a hemisphere, some repeat its own row.
  std::array<Index, 8> neighbours(Index cell) const;
  /// The four cells that surround a direction.
  std::array<Index, 4> cells_around(const Vector3& direction) const;

 private:
  void sample(const Probe& probe);
  Index cell_at(Index row, Index column) const;

  Matrix3 frame_;
  Index rows_;
  Index columns_;
  /// Radians between rows. The first row is half of this from the pole.
  double row_step_;
  bool is_hemisphere_;
  double margin_;
  std::vector<float> magnitudes_;
};

}  // namespace apertura::detail
