#include "coupling/structure.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "coupling/fill.hpp"
#include "numerics/parallel.hpp"
#include "radiation/require.hpp"

namespace apertura::detail {
namespace {

double diagonal_of(const coupling::Element& element) {
  const Positions& vertices = element.vertices();
  return (vertices.colwise().maxCoeff() - vertices.colwise().minCoeff()).norm();
}

Placement place(const coupling::Element& element, const Positions& positions, double frequency,
                const coupling::Options& options) {
  require_positions(positions);
  require_positive("frequency", frequency);
  if (!(options.tol >= 1e-8 && options.tol < 1)) {
    fail("tol is ", options.tol, "; give a relative error from 1e-8 to below 1");
  }
  const auto turns = static_cast<Index>(options.rotations.size());
  if (turns != 0 && turns != positions.rows()) {
    fail("rotations has ", turns, " matrices, but there are ", positions.rows(), " positions");
  }
  std::vector<Pose> poses(positions.rows());
  for (Index e = 0; e < positions.rows(); ++e) {
    poses[e].shift = positions.row(e);
    if (turns == 0) continue;
    const Matrix3& turn = options.rotations[e];
    const Matrix3 square = turn.transpose() * turn;
    if (!((square - Matrix3::Identity()).norm() < 1e-5 && turn.determinant() > 0)) {
      fail("rotations[", e, "] is not a rotation; give an orthonormal matrix of determinant +1");
    }
    // One Newton step makes a rounded matrix orthonormal to nearly all digits.
    poses[e].rotation = turn * (3 * Matrix3::Identity() - square) / 2;
  }
  // Positions that were rounded in a file still make a lattice, if that costs little of `tol`.
  const double size = diagonal_of(element);
  const double share =
      options.method == coupling::Method::full ? 0 : 0.03 * std::min(options.tol, 1e-2);
  return {std::move(poses), options.ground, 1e-10 * size,
          share * std::min(size, 1 / wavenumber(frequency))};
}

/// Checked before the surface is built, whose complaints would otherwise hide the cause.
std::optional<Pose> pose_over_ground(const coupling::Element& element, const Placement& placement,
                                     bool has_ground) {
  if (!has_ground) return std::nullopt;
  const Positions& vertices = element.vertices();
  const double size = diagonal_of(element);
  for (Index level = 0; level < placement.level_count(); ++level) {
    const Pose& pose = placement.pose(placement.level_leader(level));
    const double lowest = (vertices * pose.rotation.row(2).transpose()).minCoeff() + pose.shift.z();
    if (lowest < -5e-7 * size) {
      fail("element ", placement.level_leader(level), " reaches below the ground, to z = ", lowest,
           " m; raise its position, or set ground=False");
    }
  }
  return placement.pose(0);
}

ComplexVector port_impedances(const ComplexVector& given, Index ports) {
  if (ports == 0) fail("the element has no port; give it one with a position and a direction");
  if (given.size() != 1 && given.size() != ports) {
    fail("z0 has ", given.size(), " values; give one, or one for each of the element's ", ports,
         " ports");
  }
  require_finite("z0", given);
  if (given.real().minCoeff() <= 0) {
    fail("z0 must have a positive real part, got ", given.real().minCoeff(), " ohm");
  }
  return given.replicate(ports / given.size(), 1);
}

void add_load(const Eigen::Ref<const RealVector>& gap, Complex impedance, ComplexMatrix& block) {
  for (Index j = 0; j < gap.size(); ++j) {
    if (gap[j] != 0) block.col(j) += (gap[j] * impedance) * gap;
  }
}

}  // namespace

Structure::Structure(coupling::Element element_, Positions positions_, double frequency_,
                     coupling::Options options_)
    : element(std::move(element_)),
      positions(std::move(positions_)),
      frequency(frequency_),
      options(std::move(options_)),
      placement(place(element, positions, frequency, options)),
      surface(element, pose_over_ground(element, placement, options.ground)),
      z0(port_impedances(options.z0, surface.port_gaps().cols())),
      feeds((surface.port_gaps() * (2 * z0.real().cwiseSqrt()).asDiagonal()).cast<Complex>()) {
  require_memory(bytes_of(unknowns(), (placement.level_count() + 1) * unknowns()),
                 text("an element of ", unknowns(), " unknowns"));
  check_ground();
}

void Structure::check_ground() const {
  for (Index level = 1; level < placement.level_count(); ++level) {
    checkpoint();
    const Index other = placement.level_leader(level);
    if (surface.grounded(element, placement.pose(other)) !=
        surface.grounded(element, placement.pose(0))) {
      fail("elements 0 and ", other, " do not touch the ground at the same vertices; stand all ",
           "the elements on it alike, or raise them all");
    }
  }
}

void Structure::check_overlaps() const {
  Positions centres(elements(), 3);
  for (Index e = 0; e < elements(); ++e) centres.row(e) = placement.pose(e)(surface.centre());
  Index axis = 0;
  (centres.colwise().maxCoeff() - centres.colwise().minCoeff()).maxCoeff(&axis);
  std::vector<Index> order(elements());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return centres(a, axis) < centres(b, axis); });
  const double reach = 2 * surface.radius() + surface.contact_distance();
  std::vector<bool> is_clear(placement.lattice() ? placement.link_count() : 0);
  for (auto a = order.begin(); a != order.end(); ++a) {
    checkpoint();
    for (auto b = a + 1; b != order.end() && centres(*b, axis) - centres(*a, axis) <= reach; ++b) {
      if ((centres.row(*a) - centres.row(*b)).norm() > reach) continue;
      const Index link = placement.link_between(*a, *b);
      if (placement.lattice() && is_clear[link]) continue;
      if (overlaps(surface, placement.pose(*b).seen_from(placement.pose(*a)))) {
        fail("elements ", std::min(*a, *b), " and ", std::max(*a, *b), " overlap or touch, at ",
             format_point(positions.row(*a)), " and ", format_point(positions.row(*b)),
             "; move them apart, or check the unit of the element and the positions");
      }
      if (placement.lattice()) is_clear[link] = true;
    }
  }
}

void Structure::review_mesh() const {
  const double edge = surface.longest_edge() / wavelength(frequency);
  if (edge > 0.2) {
    warn(text("the mesh is too coarse for ", frequency, " Hz: its longest edge is ", edge,
              " wavelengths, and should be under 0.2. Use more cells, or check the unit"));
  }
  // The vector potential is (k edge)^2 of the scalar one, and drowns in its rounding.
  if (edge < 1e-5) {
    warn(text("the mesh is too fine for ", frequency, " Hz: its longest edge is ", edge,
              " wavelengths, where rounding spoils the solution. Check the frequency and unit"));
  }
  if (const auto pair = loose_contact(element, surface)) {
    warn(text("triangles ", (*pair)[0], " and ", (*pair)[1], " of the element touch or cross near ",
              format_point(surface.triangles()[(*pair)[0]].centroid()),
              " but share no vertex, so no current flows between them. Remesh to join them"));
  }
}

void Structure::add_coupling(Index link, ComplexMatrix& block) const {
  const auto [test, source, level] = placement[link];
  const bool is_self = placement.reverse(link) == link;
  if (!is_self) add_impedance(surface, source.seen_from(test), k(), 1, false, block);
  if (options.ground) {
    add_impedance(surface, source.image().seen_from(test), k(), -1, is_self, block);
  }
}

ComplexMatrix Structure::own_impedance() const {
  ComplexMatrix block;
  add_impedance(surface, Pose(), k(), 1, true, block);
  for (Index p = 0; p < element_ports(); ++p) add_load(surface.port_gaps().col(p), z0[p], block);
  for (Index i = 0; i < surface.load_gaps().cols(); ++i) {
    add_load(surface.load_gaps().col(i), element.loads()[i].impedance(frequency), block);
  }
  return block;
}

std::vector<Lu> Structure::factor_levels() const {
  ComplexMatrix own = own_impedance();
  std::vector<Lu> levels;
  const auto factor = [&](Index level, ComplexMatrix block) {
    checkpoint();
    const Index leader = placement.level_leader(level);
    add_coupling(placement.link_between(leader, leader), block);
    levels.emplace_back(std::move(block));
  };
  const Index last = placement.level_count() - 1;
  for (Index level = 0; level < last; ++level) factor(level, evaluated(own));
  factor(last, std::move(own));
  return levels;
}

}  // namespace apertura::detail
