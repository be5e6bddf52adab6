#include "radiation/sum/cost.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/simd.hpp"

namespace apertura::detail::cost {
namespace {

/// Relative to AVX-512, for code that arithmetic limits.
double slowness() {
  const int width = simd_width();
  return width >= 8 ? 1 : width == 4 ? 1.7 : 5;
}

/// Processors that stop at AVX2 are quicker at look-ups than their arithmetic would suggest.
double direct_slowness() { return simd_width() == 4 ? 2.2 : slowness(); }

/// From 0 for a table that fits the cache of one core to 1 for one that leaves all caches, and
/// on to 2 as pages become the limit.
double misses(const Grid& grid) { return std::clamp(std::log2(grid.bytes() / 8e5) / 4, 0.0, 2.0); }

/// The vector operations on the samples under a window.
double window_area(const Grid& grid, Index width) {
  const Index pairs = simd_width() / 2;
  const Index vectors = (width + 2 * pairs - 2) / pairs;
  return static_cast<double>(grid.lines > 1 ? width * vectors : 0);
}

}  // namespace

double direct(double points, double targets, double columns) {
  const double passes = std::ceil(columns / 96);
  // Two thirds of the time on one core, since this method gains the most from threads.
  const double per_term = columns > 1 ? 0.8 * passes + 0.12 * columns : 0.85;
  return std::max(targets, 8.0) *
         (points * per_term * direct_slowness() + 4 * passes + 2 * columns);
}

double analysis(double points) { return 4000 + 90 * points; }

double window() { return 25000; }

double fft(const Grid& grid, double line_share, double column_share) {
#ifdef APERTURA_POCKETFFT
  const double per_pass = grid.lines > 1 ? 4.2 * std::sqrt(slowness()) : 35;
#else
  const double per_pass = grid.lines > 1 ? 22 : 50;
#endif
  const double passes = grid.lines > 1 ? line_share + column_share : 1;
  return 3000 + copy(grid) + grid.samples() * passes * per_pass * (1 + 1.2 * misses(grid));
}

double copy(const Grid& grid) { return grid.bytes() / 16 * (0.7 + 3 * misses(grid)); }

double read_by_line(const Grid& grid, Index width, double rows, double count) {
  const auto taps = static_cast<double>(width);
  return (count * (3 + 0.6 * taps) + rows * (300 + 0.2 * taps * grid.length)) * slowness();
}

double read(const Grid& grid, Index width, bool is_scattered) {
  const double waits = misses(grid) * (is_scattered ? 1.2 : 0.4);
  const double sorting = is_scattered && grid.lines > 1 && grid.bytes() > 1e5 ? 14 : 0;
  return (9 + 0.7 * static_cast<double>(width)) * std::sqrt(slowness()) + sorting +
         window_area(grid, width) * (0.65 + waits);
}

double spread(const Grid& grid, Index width) {
  return 8 + 1.5 * static_cast<double>(width) + 0.9 * window_area(grid, width);
}

double sort() { return 20; }

}  // namespace apertura::detail::cost
