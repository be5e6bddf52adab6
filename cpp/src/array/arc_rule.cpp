#include "array/arc_rule.hpp"

#include <array>
#include <mutex>

namespace apertura::detail {

const Rule& arc_rule(Index count, bool graded) {
  struct Entry {
    std::once_flag made;
    Rule plain;
    Rule graded;
  };
  static std::array<Entry, largest_arc_rule / 8> entries;
  const Index slot = (count - 1) / 8;
  Entry& entry = entries.at(slot);
  std::call_once(entry.made, [&] {
    entry.plain = gauss_legendre(8 * (slot + 1));
    entry.graded = crowded_at_ends(entry.plain);
  });
  return graded ? entry.graded : entry.plain;
}

}  // namespace apertura::detail
