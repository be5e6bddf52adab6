#include "array/arrangement.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "apertura/array/elements.hpp"
#include "array/rotated.hpp"
#include "radiation/geometry.hpp"
#include "radiation/require.hpp"
#include "radiation/sum/sources.hpp"

namespace apertura::detail {
namespace {

/// Below this size, a separate array factor costs more than it saves.
constexpr std::size_t smallest_summed_group = 32;

/// Equal for unit vectors or rotations that differ by rounding alone, but for rare harmless splits.
template <int Columns>
auto rounded(const Eigen::Matrix<double, 3, Columns>& values) {
  std::array<long long, std::size_t{3} * Columns> key{};
  for (std::size_t i = 0; i < key.size(); ++i) key[i] = std::llround(values.data()[i] * 0x1p42);
  return key;
}

std::shared_ptr<const Antenna> tuned(std::shared_ptr<const Antenna> element, double frequency) {
  if (!element) return std::make_shared<elements::Isotropic>(frequency);
  // Files give their frequency to a few digits only.
  const double slack = formula_of(*element) != nullptr ? 0 : 1e-7 * frequency;
  if (std::abs(element->frequency() - frequency) <= slack) return element;
  return element->at_frequency(frequency);
}

std::vector<Matrix3> checked(std::vector<Matrix3> rotations, Index elements) {
  const auto count = static_cast<Index>(rotations.size());
  if (count > 1 && count != elements) {
    fail("rotations has ", count, " entries; give one, or one for each of the ", elements,
         " elements");
  }
  for (Index i = 0; i < count; ++i) {
    Matrix3& rotation = rotations[i];
    const auto defect = [&] {
      return Matrix3(rotation.transpose() * rotation - Matrix3::Identity());
    };
    const double handedness = cross(rotation.col(0), rotation.col(1)).dot(rotation.col(2));
    if (!(defect().norm() < 1e-3 && handedness > 0)) {
      fail("entry ", i, " of rotations is not a rotation: its columns must be finite, orthogonal, ",
           "of length 1 and right-handed");
    }
    // Newton steps to the nearest rotation restore the digits of a rounded or float32 matrix.
    for (int step = 0; step < 3 && defect().norm() > 1e-14; ++step) {
      rotation -= rotation * defect() / 2;
    }
  }
  return rotations;
}

std::vector<Group> group_by_rotation(const Arrangement& array) {
  const bool is_unaffected = is_isotropic(*array.element);
  if (array.rotations.size() <= 1 || is_unaffected) {
    Group all{is_unaffected ? Matrix3::Identity() : array.rotation_of(0),
              std::vector<Index>(array.size()), std::nullopt};
    std::iota(all.members.begin(), all.members.end(), 0);
    return {std::move(all)};
  }
  std::vector<Group> groups;
  std::map<std::array<long long, 9>, std::size_t> known;
  for (Index i = 0; i < array.size(); ++i) {
    const auto [entry, is_new] = known.try_emplace(rounded(array.rotations[i]), groups.size());
    if (is_new) groups.push_back({array.rotations[i], {}, std::nullopt});
    groups[entry->second].members.push_back(i);
  }
  return groups;
}

/// The element's vector after rotation, if that is the same for every group.
std::optional<Vector3> common(const std::vector<Group>& groups, const std::optional<Vector3>& own) {
  if (!own) return std::nullopt;
  const Vector3 first = groups[0].rotation * *own;
  const bool is_shared = std::all_of(groups.begin(), groups.end(), [&](const Group& group) {
    return (group.rotation * *own - first).norm() < 1e-12;
  });
  return is_shared ? std::optional(first) : std::nullopt;
}

std::vector<Vector3> rotated_edges(const std::vector<Group>& groups, const Outline& part) {
  std::vector<Vector3> own = part.edges;
  if (part.front) own.push_back(*part.front);
  std::vector<Vector3> edges;
  std::set<std::array<long long, 3>> known;
  for (const Group& group : groups) {
    for (const Vector3& edge : own) {
      const Vector3 normal = group.rotation * edge;
      if (known.count(rounded<1>(-normal)) == 0 && known.insert(rounded(normal)).second) {
        edges.push_back(normal);
      }
    }
  }
  return edges;
}

/// Lists the parts of every element, or where they are too many, takes each element as one part.
void place_parts(const Arrangement& array, const Outline& part, Outline& whole) {
  constexpr Index most_centres = 1 << 21;
  Positions own = part.centres;
  whole.degree = part.degree;
  if (own.rows() > 1 && own.rows() * array.size() > most_centres) {
    const Geometry geometry(own);
    own = geometry.centre.transpose();
    whole.degree += wavenumber(array.frequency) * geometry.radius;
  }
  if (own.isZero(0)) {
    whole.centres = array.positions();
    return;
  }
  whole.centres.resize(array.size() * own.rows(), 3);
  for (Index i = 0; i < array.size(); ++i) {
    whole.centres.middleRows(i * own.rows(), own.rows()) =
        own.lazyProduct(array.rotation_of(i).transpose()).rowwise() + array.positions().row(i);
  }
}

/// A line of elements has the symmetry of the line, if the element has it too.
std::optional<Vector3> symmetry_axis(const Arrangement& array, const Outline& part) {
  if (array.groups.size() > 1) return std::nullopt;
  const Vector3 first = array.positions().row(0);
  Index farthest = 0;
  const double span =
      (array.positions().rowwise() - first.transpose()).rowwise().norm().maxCoeff(&farthest);
  std::optional<Vector3> axis = common(array.groups, part.symmetry_axis);
  if (span > 0 && is_isotropic(*array.element)) {
    axis = (array.positions().row(farthest).transpose() - first) / span;
  }
  if (axis && radius_about_axis(array.positions(), first, *axis) > 1e-12 * span) axis.reset();
  return axis;
}

}  // namespace

Arrangement::Arrangement(Positions positions, double frequency,
                         std::shared_ptr<const Antenna> element, std::vector<Matrix3> rotations)
    : frequency(frequency),
      points(std::move(positions), frequency),
      element(tuned(std::move(element), frequency)),
      rotations(checked(std::move(rotations), size())),
      groups(group_by_rotation(*this)) {
  if (groups.size() == 1) {
    groups[0].points = points;
    return;
  }
  const bool is_analytic = formula_of(*this->element) != nullptr;
  for (Group& group : groups) {
    if (!is_analytic || group.members.size() >= smallest_summed_group) {
      group.points.emplace(this->positions()(group.members, Eigen::all), frequency);
      continue;
    }
    pool.rotations.push_back(group.rotation);
    pool.members.insert(pool.members.end(), group.members.begin(), group.members.end());
    pool.starts.push_back(static_cast<Count>(pool.members.size()));
  }
  pool.positions = this->positions()(pool.members, Eigen::all) * (2 / wavelength(frequency));
}

const Cloud& Arrangement::cloud() const { return *points.sources()->cloud; }

const Matrix3& Arrangement::rotation_of(Index index) const {
  static const Matrix3 none = Matrix3::Identity();
  if (rotations.empty()) return none;
  return rotations[rotations.size() > 1 ? index : 0];
}

Outline Arrangement::outline() const {
  const Outline part = element->outline();
  Outline whole;
  place_parts(*this, part, whole);
  whole.edges = rotated_edges(groups, part);
  whole.front = common(groups, part.front);
  whole.symmetry_axis = symmetry_axis(*this, part);
  if (const auto aim = part.aim ? common(groups, part.aim->unit_vector()) : std::nullopt) {
    whole.aim = Direction::of(*aim);
  }
  return whole;
}

}  // namespace apertura::detail
