#include "radiation/require.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"
#include "radiation/sum/sources.hpp"

namespace apertura::detail {
namespace {

/// True if no two distinct elements, of the first few thousand, are within `distance`.
bool all_farther_than(const Positions& positions, double distance) {
  const Index count = std::min<Index>(positions.rows(), 4000);
  for (Index i = 1; i < count; ++i) {
    for (Index j = i - 1; j >= 0; --j) {
      const double squared = (positions.row(i) - positions.row(j)).squaredNorm();
      if (squared > 0 && squared < distance * distance) return false;
    }
  }
  return true;
}

}  // namespace

void warn_of_absurd_size(const Cloud& cloud, double frequency) {
  constexpr double smallest_size = 1e-3;
  constexpr double widest_spacing = 200;
  const double size = (cloud.high() - cloud.low()).norm() / wavelength(frequency);
  if (!(size < 1e12)) {
    fail("the array is ", size, " wavelengths across, so its phases have no correct digits; ",
         "give positions in metres and the frequency in hertz");
  }
  if (size > 0 && size < smallest_size) {
    warn(text("the array is only ", size, " wavelengths across at ", frequency,
              " Hz; the frequency must be in hertz, not MHz or GHz"));
  } else if (size > widest_spacing &&
             all_farther_than(cloud.positions(), widest_spacing * wavelength(frequency))) {
    warn(text("the closest elements are over ", widest_spacing, " wavelengths apart at ", frequency,
              " Hz; positions must be in metres, not millimetres"));
  }
}

}  // namespace apertura::detail
