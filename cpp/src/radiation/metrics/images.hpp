// Maxima that are only the main beam again.
#pragma once

#include "radiation/metrics/survey.hpp"

namespace apertura::detail {

/// Where a direction falls when the antenna's symmetry folds it towards `beam`. Nothing if the
/// symmetry does not move it there.
std::optional<Vector3> folded(const BeamSymmetry& symmetry, const Vector3& direction,
                              const Vector3& beam);

/// Whether the pattern never rises again, once it is under half power, on the way from the beam.
bool descends_to(const Probe& probe, const Summit& beam, const Vector3& direction);

/// Whether the pattern stays above half power while the beam turns 180 degrees about `axis`,
/// one way or the other.
bool is_ridge_about(const Probe& probe, const Summit& beam, const Vector3& axis);

}  // namespace apertura::detail
