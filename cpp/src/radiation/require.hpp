// Input checks that several kinds of antenna share.
#pragma once

#include "apertura/radiation/field.hpp"
#include "numerics/check.hpp"

namespace apertura::detail {

class Cloud;

inline void require_port(Index index, Index ports) {
  if (index < 0 || index >= ports) {
    fail("port ", index, " does not exist; ports are numbered 0 to ", ports - 1);
  }
}

inline void require_port_count(Index given, Index ports) {
  if (given != ports) fail("weights has ", given, " values, but there are ", ports, " ports");
}

inline void require_field_size(const Field& field, Index count) {
  if (field.theta.size() != count || field.phi.size() != count) {
    fail("the field has ", field.theta.size(), " and ", field.phi.size(),
         " values in its two components; each needs ", count);
  }
}

inline void require_room_for_fields(Index directions, Index fields) {
  require_memory(40 * static_cast<double>(directions) * static_cast<double>(fields),
                 text("holding ", fields, " fields in ", directions, " directions"));
}

inline void require_positions(const Positions& positions) {
  if (positions.rows() == 0) fail("positions is empty; give at least one element");
  require_finite("positions", positions);
}

/// Warns if the size in wavelengths suggests a mistake in the units.
void warn_of_absurd_size(const Cloud& cloud, double frequency);

}  // namespace apertura::detail
