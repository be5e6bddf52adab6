// The built-in elements.
#include <algorithm>
#include <cmath>
#include <functional>

#include "apertura/coupling/element.hpp"
#include "numerics/check.hpp"

namespace apertura::coupling {
namespace {

using detail::fail;
using detail::require_positive;

/// Collects patches. Element joins them where their vertices coincide.
class Mesher {
 public:
  /// Maps the square [-1, 1]^2. The diagonals are mirrored about both centre lines, so that an
  /// even number of cells keeps the symmetry of the shape.
  void add_patch(Index rows, Index columns, const std::function<Vector3(double, double)>& map) {
    detail::require_memory(1e3 * static_cast<double>(rows) * static_cast<double>(columns),
                           detail::text("a mesh of ", rows, " x ", columns, " cells"));
    const auto first = static_cast<Index>(vertices_.size() / 3);
    const auto coordinate = [](Index i, Index count) {
      return static_cast<double>(2 * i - count) / static_cast<double>(count);
    };
    for (Index i = 0; i <= rows; ++i) {
      for (Index j = 0; j <= columns; ++j) {
        const Vector3 point = map(coordinate(i, rows), coordinate(j, columns));
        vertices_.insert(vertices_.end(), point.begin(), point.end());
      }
    }
    for (Index i = 0; i < rows; ++i) {
      for (Index j = 0; j < columns; ++j) {
        const Index a = first + i * (columns + 1) + j;
        const Index b = a + columns + 1;
        if ((2 * i < rows) == (2 * j < columns)) {
          corners_.insert(corners_.end(), {a, b, b + 1, a, b + 1, a + 1});
        } else {
          corners_.insert(corners_.end(), {a, b, a + 1, b, b + 1, a + 1});
        }
      }
    }
  }

  /// `along` and `across` reach from the centre to the end and to the side.
  void add_rectangle(Index rows, Index columns, const Vector3& centre, const Vector3& along,
                     const Vector3& across) {
    add_patch(rows, columns,
              [&](double u, double v) -> Vector3 { return centre + u * along + v * across; });
  }

  Element finish(std::vector<Port> ports) const {
    return {Positions::Map(vertices_.data(), static_cast<Index>(vertices_.size() / 3), 3),
            Triangles::Map(corners_.data(), static_cast<Index>(corners_.size() / 3), 3),
            std::move(ports)};
  }

 private:
  std::vector<double> vertices_;
  std::vector<Index> corners_;
};

struct Axes {
  Vector3 along;
  Vector3 across;
};

Axes axes_of(char axis) {
  if (axis != 'x' && axis != 'y' && axis != 'z') {
    fail("axis is '", axis, "'; give 'x', 'y' or 'z'");
  }
  return {Vector3::Unit(axis - 'x'), Vector3::Unit(axis == 'x' ? 1 : 0)};
}

void require_less(const char* name, double value, const char* limit_name, double limit) {
  require_positive(limit_name, limit);
  require_positive(name, value);
  if (value >= limit) {
    fail(name, " is ", value, " m, but it must be less than ", limit_name, ", ", limit, " m");
  }
}

void require_cells(Index cells) {
  if (cells < 1) fail("cells is ", cells, "; give 1 or more");
}

void require_even_cells(Index cells) {
  if (cells < 2 || cells % 2 != 0) {
    fail("cells is ", cells, "; give an even number from 2 up, so that an edge lies at the feed");
  }
}

/// The cells that divide `length` into pieces of about `step`.
Index cells_over(double length, double step) {
  return static_cast<Index>(std::clamp(std::round(length / step), 1.0, 1e9));
}

Port add_dipole(Mesher& mesher, double length, double width, const Axes& axes,
                const Vector3& centre, Index cells) {
  // Cells much wider than long would leave the current across the strip unresolved.
  const Index columns = cells_over(width, 2 * length / static_cast<double>(cells));
  mesher.add_rectangle(cells, columns, centre, axes.along * length / 2, axes.across * width / 2);
  return {centre, axes.along};
}

}  // namespace

Element strip_dipole(double length, double width, char axis, Index cells) {
  require_less("width", width, "length", length);
  require_even_cells(cells);
  Mesher mesher;
  const Port port = add_dipole(mesher, length, width, axes_of(axis), Vector3::Zero(), cells);
  return mesher.finish({port});
}

Element crossed_dipoles(double length, double width, double separation, Index cells) {
  require_less("width", width, "length", length);
  require_positive("separation", separation);
  require_even_cells(cells);
  Mesher mesher;
  const Vector3 lift(0, 0, separation / 2);
  const Port upper = add_dipole(mesher, length, width, axes_of('x'), lift, cells);
  const Port lower = add_dipole(mesher, length, width, axes_of('y'), -lift, cells);
  return mesher.finish({upper, lower});
}

Element monopole(double height, double width, Index cells) {
  require_less("width", width, "height", height);
  require_cells(cells);
  Mesher mesher;
  add_dipole(mesher, height, width, axes_of('z'), {0, 0, height / 2}, cells);
  return mesher.finish({{Vector3::Zero(), Vector3::UnitZ()}});
}

Element bow_tie(double length, double width, double feed_width, char axis, Index cells) {
  require_positive("length", length);
  require_less("feed_width", feed_width, "width", width);
  require_even_cells(cells);
  const Axes axes = axes_of(axis);
  const Index columns = 2 * cells_over(width / 2, 1.5 * length / static_cast<double>(cells));
  Mesher mesher;
  mesher.add_patch(cells, columns, [&](double u, double v) -> Vector3 {
    // Shorter cells at the neck, where the current spreads fastest.
    const double reach = u * (1 + 2 * std::abs(u)) / 3;
    const double span = feed_width + (width - feed_width) * std::abs(reach);
    return axes.along * (reach * length / 2) + axes.across * (v * span / 2);
  });
  return mesher.finish({{Vector3::Zero(), axes.along}});
}

Element open_waveguide(double side, double depth, double probe_length, double probe_width,
                       double probe_height, Index cells) {
  require_positive("depth", depth);
  require_less("probe_length", probe_length, "side", side);
  require_less("probe_width", probe_width, "probe_length", probe_length);
  require_positive("probe_height", probe_height);
  if (probe_height > depth) {
    fail("probe_height is ", probe_height, " m, but it must not exceed depth, ", depth, " m");
  }
  require_cells(cells);
  const Vector3 x(side / 2, 0, 0);
  const Vector3 y(0, side / 2, 0);
  const Vector3 z(0, 0, depth / 2);
  const Index layers = cells_over(depth, side / static_cast<double>(cells));
  Mesher mesher;
  mesher.add_rectangle(cells, cells, Vector3::Zero(), x, y);
  for (const double sign : {-1.0, 1.0}) {
    mesher.add_rectangle(cells, layers, z + sign * x, y, z);
    mesher.add_rectangle(cells, layers, z + sign * y, x, z);
  }
  const Index probe_cells = 2 * ((3 * cells + 3) / 4);
  const Port port = add_dipole(mesher, probe_length, probe_width, axes_of('x'),
                               {0, 0, probe_height}, probe_cells);
  return mesher.finish({port});
}

}  // namespace apertura::coupling
