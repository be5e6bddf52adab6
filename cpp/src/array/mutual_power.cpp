#include "array/mutual_power.hpp"

#include <algorithm>
#include <cmath>

#include "array/arc_rule.hpp"
#include "array/rotated.hpp"
#include "radiation/sum/sources.hpp"

namespace apertura::detail {
namespace {

/// The normal of a plane that holds the elements and any edges of their pattern.
std::optional<Vector3> common_plane(const Arrangement& array, const Outline& part) {
  if (array.groups.size() > 1) return std::nullopt;
  std::vector<Vector3> edges = part.edges;
  if (part.front) edges.push_back(*part.front);
  for (const Vector3& edge : edges) {
    if (cross(edge, edges[0]).norm() > 1e-12) return std::nullopt;
  }
  const Vector3 normal = edges.empty() ? Vector3(array.cloud().geometry().axes.col(2))
                                       : array.groups[0].rotation * edges[0];
  const RealVector heights = array.positions() * normal * wavenumber(array.frequency);
  return heights.maxCoeff() - heights.minCoeff() < 1e-9 ? std::optional(normal) : std::nullopt;
}

}  // namespace

bool has_kinks(const Antenna& element) {
  const ElementModel* model = formula_of(element);
  return model != nullptr && model->kind == ElementKind::three_gpp;
}

double field_seconds(const Antenna& element) {
  if (const ElementModel* model = formula_of(element)) {
    return has_kinks(element) || model->exponent != std::floor(model->exponent) ? 5e-9 : 2e-9;
  }
  return 1e-7;
}

MutualPower::MutualPower(const Arrangement& array, double pairs) : array_(array) {
  const Antenna& element = *array.element;
  if (is_isotropic(element)) {
    seconds_ = 6e-9 * pairs;
    return;
  }
  const Outline part = element.outline();
  const double degree = degree_about_origin(part, array.frequency);
  const auto edges =
      static_cast<double>(std::max<std::size_t>(part.edges.size(), part.front ? 1 : 0));
  if (degree > largest_arc_rule / 4.0 || edges > 8) {
    seconds_ = HUGE_VAL;
    return;
  }
  const double turns = array.groups.size() > 1 ? 2 : 1;
  const double panels = (1 + degree / 2) + 8 * edges * turns + (has_kinks(element) ? 20 : 0);
  const double ring = has_kinks(element) ? 400 : 16 + 3 * degree;
  filon_seconds_ = 16 * panels * ring * turns * (1.5e-8 + field_seconds(element));
  if (const ElementModel* model = has_kinks(element) ? nullptr : formula_of(element)) {
    lune_.emplace(*model, part);
  }

  const double radius = wavenumber(array.frequency) * array.cloud().geometry().radius;
  needs_filon_ = lune_seconds(2.001 * radius) > filon_seconds_;
  const double set_up = 10 * filon_seconds_;
  seconds_ = pairs * std::min(lune_seconds(radius), filon_seconds_) + (needs_filon_ ? set_up : 0);

  harmonics_ = static_cast<Index>(2 * degree + 7.5 * std::cbrt(2 * degree) + 6);
  const auto terms = static_cast<double>(2 * harmonics_);
  const double tabulated = set_up + terms * filon_seconds_ + pairs * panels * (5e-8 + 2e-9 * terms);
  if (tabulated < seconds_ && !has_kinks(element)) normal_ = common_plane(array, part);
  if (normal_) seconds_ = tabulated;
}

void MutualPower::prepare() {
  if (!needs_filon_ && !normal_) return;
  const Matrix3& first = array_.groups.front().rotation;
  rings_.emplace(array_.element, first, array_.groups.size() == 1);
  if (normal_) table_ = PlanarOverlap::fit(*rings_, first, *normal_, harmonics_);
}

double MutualPower::error() const {
  if (is_isotropic(*array_.element)) return 1e-15;
  return std::max(1e-8, rings_ ? rings_->error() : 0);
}

double MutualPower::lune_seconds(double distance) const {
  return lune_ ? 1e-6 + 3 * field_seconds(*array_.element) * lune_->size(distance) : HUGE_VAL;
}

Complex MutualPower::overlap(const Matrix3& a, const Matrix3& b, const Vector3& offset) const {
  if (table_) return (*table_)(offset);
  if (rings_ && lune_seconds(offset.norm()) > filon_seconds_) {
    return filon_overlap(*rings_, a, b, offset);
  }
  return lune_->overlap(a, b, offset);
}

ComplexBlock MutualPower::evaluate(Index a, Index first_b, const Offsets& offsets) const {
  constexpr double to_watts = 1 / (2 * free_space_impedance);
  if (is_isotropic(*array_.element)) {
    const Block distances = offsets.square().rowwise().sum().sqrt().max(1e-100);
    return (4 * pi * to_watts * sincos(distances).sin / distances).cast<Complex>();
  }
  ComplexBlock values(offsets.rows());
  const bool is_alike = array_.groups.size() == 1;
  const Matrix3& own = array_.rotation_of(is_alike ? 0 : a);
  for (Index i = 0; i < offsets.rows(); ++i) {
    const Matrix3& other = is_alike ? own : array_.rotation_of(first_b + i);
    values[i] = to_watts * overlap(own, other, offsets.row(i));
  }
  return values;
}

}  // namespace apertura::detail
