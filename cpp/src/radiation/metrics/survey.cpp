#include "radiation/metrics/survey.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/check.hpp"
#include "numerics/parallel.hpp"
#include "radiation/sphere_rule.hpp"

namespace apertura::detail {
namespace {

/// How far the parabola through three equally spaced samples rises above the middle one.
double rise(double before, double middle, double after) {
  const double curvature = 2 * middle - before - after;
  return curvature > 0 ? (after - before) * (after - before) / (8 * curvature) : 0;
}

}  // namespace

Survey::Survey(const Probe& probe, double density) {
  const auto harmonics_about = [&](const Vector3& axis) {
    return probe.harmonics_about(axis) + probe.part_harmonics();
  };
  // A grid about +z is a product grid for the antenna too, and far cheaper per direction.
  const Vector3 long_axis = probe.geometry().axes.col(0);
  const double about_z = harmonics_about(Vector3::UnitZ());
  const double about_long_axis = harmonics_about(long_axis);
  const bool is_slender = 3 * about_long_axis < about_z;
  frame_ = frame_with_pole(is_slender ? long_axis : Vector3::UnitZ());
  const std::optional<Vector3>& front = probe.outline().front;
  is_hemisphere_ = front && (*front - pole()).norm() < 1e-12;

  const double span = is_hemisphere_ ? pi / 2 : pi;
  const double lobes_down = probe.harmonics() * span / pi;
  const double lobes_around = 2 * (is_slender ? about_long_axis : about_z);
  constexpr double ample_cells = 8e6;
  density = std::clamp(std::sqrt(ample_cells / (lobes_down * lobes_around)), 2.0, density);
  // The worst case is a cosine: a parabola misses its top by 3 % at three samples a lobe, and by
  // 29 % at two. The rest allows for ridges that cross the grid at an angle.
  margin_ = density < 3 ? 1.5 : 1.2;
  const double rows = std::ceil(density * lobes_down);
  const double columns = 4 * std::ceil(density * lobes_around / 4);
  require_memory(6 * rows * columns,
                 text("searching the pattern of an antenna ", std::round(probe.harmonics() / pi),
                      " wavelengths across"));
  rows_ = static_cast<Index>(rows);
  columns_ = static_cast<Index>(columns);
  row_step_ = span / rows;
  sample(probe);
}

void Survey::sample(const Probe& probe) {
  constexpr Index block = Index{1} << 20;
  const double step = to_degrees(row_step_);
  const RealVector theta =
      RealVector::LinSpaced(rows_, step / 2, step * (static_cast<double>(rows_) - 0.5));
  const RealVector phi = RealVector::LinSpaced(columns_ + 1, 0, 360).head(columns_);
  magnitudes_.resize(size());
  const Index block_rows = std::max<Index>(block / columns_, 1);
  for (Index row = 0; row < rows_; row += block_rows) {
    if (rows_ > block_rows) {
      report_progress("searching the pattern",
                      static_cast<double>(row) / static_cast<double>(rows_));
    }
    const Index count = std::min(block_rows, rows_ - row);
    Eigen::Map<Eigen::VectorXf>(&magnitudes_[row * columns_], count * columns_) =
        probe.magnitudes(grid_in_frame(frame_, theta.segment(row, count), phi), survey_tolerance)
            .cast<float>();
  }
  if (rows_ > block_rows) report_progress("searching the pattern", 1);
}

Vector3 Survey::direction(Index cell) const {
  const Index row = cell / columns_;
  const double theta = (static_cast<double>(row) + 0.5) * row_step_;
  const double phi = 2 * pi * static_cast<double>(cell % columns_) / static_cast<double>(columns_);
  return along_circle(pole(), along_circle(frame_.col(0), frame_.col(1), phi), theta);
}

Index Survey::cell_at(Index row, Index column) const {
  if (row < 0 || (row >= rows_ && !is_hemisphere_)) column += columns_ / 2;
  if (column < 0) column += columns_;
  if (column >= columns_) column -= columns_;
  return std::clamp<Index>(row, 0, rows_ - 1) * columns_ + column;
}

std::array<Index, 8> Survey::neighbours(Index cell) const {
  const Index i = cell / columns_;
  const Index j = cell % columns_;
  return {cell_at(i - 1, j),     cell_at(i + 1, j),     cell_at(i, j - 1),
          cell_at(i, j + 1),     cell_at(i - 1, j - 1), cell_at(i - 1, j + 1),
          cell_at(i + 1, j - 1), cell_at(i + 1, j + 1)};
}

std::array<Index, 4> Survey::cells_around(const Vector3& direction) const {
  const Direction local = Direction::of(frame_.transpose() * direction);
  const auto i = static_cast<Index>(std::floor(to_radians(local.theta) / row_step_ - 0.5));
  const auto j = static_cast<Index>(local.phi / 360 * static_cast<double>(columns_));
  return {cell_at(i, j), cell_at(i, j + 1), cell_at(i + 1, j), cell_at(i + 1, j + 1)};
}

std::vector<Index> Survey::maxima(double floor) const {
  const auto lowest = static_cast<float>(floor);
  std::vector<Index> found;
  for (Index row = 0; row < rows_; ++row) {
    checkpoint();
    const float* line = &magnitudes_[row * columns_];
    for (Index column = 0; column < columns_; ++column) {
      const float value = line[column];
      if (value <= lowest || (column > 0 && line[column - 1] >= value) ||
          (column + 1 < columns_ && line[column + 1] > value)) {
        continue;
      }
      const Index cell = row * columns_ + column;
      const auto around = neighbours(cell);
      const auto beats = [&](Index other) {
        return other < cell ? magnitudes_[other] >= value : magnitudes_[other] > value;
      };
      if (std::none_of(around.begin(), around.end(), beats)) found.push_back(cell);
    }
  }
  return found;
}

Summit Survey::bound(Index cell) const {
  const auto around = neighbours(cell);
  const auto known = [&](int side) { return std::max((*this)[around[side]], 0.0); };
  const double value = (*this)[cell];
  const double top = value + rise(known(0), value, known(1)) + rise(known(2), value, known(3));
  // A lobe that the horizon cuts off goes on rising for half a cell.
  const bool is_on_rim = around[1] == cell;
  return {direction(cell), margin_ * (top + (is_on_rim ? (value - known(0)) / 2 : 0))};
}

}  // namespace apertura::detail
