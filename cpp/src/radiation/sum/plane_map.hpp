// How a table over two direction cosines gives the sum in any direction.
#pragma once

#include "numerics/nufft/table.hpp"
#include "radiation/sum/sources.hpp"

namespace apertura::detail {

/// sum(r_hat) = table(r_hat . x + x0, r_hat . y + y0) exp(j r_hat . phase) / Phi(r_hat . depth)
struct PlaneMap {
  Vector3 x = Vector3::Zero();
  Vector3 y = Vector3::Zero();
  double x0 = 0;
  double y0 = 0;
  /// Radians.
  Vector3 phase = Vector3::Zero();
  /// The window that spread the points over layers, if any.
  const Window* depth_window = nullptr;
  Vector3 depth = Vector3::Zero();

  /// Sets `values`, or adds to them.
  void read(const TableLayout& layout, const Table& table, const Directions& directions, bool add,
            Column values) const;

  /// The conjugate transpose of read().
  Table spread(const TableLayout& layout, const Directions& directions,
               const ConstColumn& values) const;
};

/// Multiplies by exp(j r_hat . phase).
void shift_phase(const Directions& directions, const Vector3& phase, Column values);

}  // namespace apertura::detail
