#include "apertura/radiation/sampled_pattern.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <mutex>

#include "numerics/parallel.hpp"
#include "numerics/quadrature.hpp"
#include "radiation/basis.hpp"
#include "radiation/require.hpp"
#include "radiation/sphere_spline.hpp"

namespace apertura {
namespace {

using detail::fail;
using detail::NodeTable;

void require_axis(const char* name, const RealVector& axis, double longest) {
  if (axis.size() == 0) fail(name, " is empty; give at least one angle");
  detail::require_finite(name, axis);
  for (Index i = 1; i < axis.size(); ++i) {
    if (axis[i] - axis[i - 1] < 1e-6) {
      fail(name, " must rise by at least 1e-6 degrees a step, but ", axis[i], " follows ",
           axis[i - 1]);
    }
  }
  if (axis[axis.size() - 1] - axis[0] > longest || std::abs(axis[0]) > 1e6) {
    fail(name, " runs from ", axis[0], " to ", axis[axis.size() - 1],
         " degrees; keep it within one turn");
  }
}

void require_valid(const PatternSamples& samples) {
  require_axis("theta", samples.theta, 360 + 1e-9);
  require_axis("phi", samples.phi, 360 - 1e-6);
  const Index count = samples.theta.size() * samples.phi.size();
  detail::require_field_size(samples.field, count);
  detail::require_finite("centre", samples.centre);
  if (samples.radiated_power) detail::require_positive("radiated_power", *samples.radiated_power);
  if (samples.incident_power) detail::require_positive("incident_power", *samples.incident_power);
  const auto padded = [](const RealVector& axis) { return static_cast<double>(axis.size() + 72); };
  detail::require_memory(100 * padded(samples.theta) * padded(samples.phi) +
                             1000 * (padded(samples.theta) + padded(samples.phi)),
                         detail::text("a pattern of ", count, " samples"));
}

/// Multiplies by exp(j r_hat . phase_vector).
void shift(Field& field, const Directions& directions, const Vector3& phase_vector) {
  if (phase_vector.isZero(0)) return;
  detail::for_each_basis(directions, [&](const detail::Basis& basis) {
    const detail::ComplexBlock factor = detail::phasors(basis.radial(phase_vector));
    field.theta.segment(basis.begin, basis.count).array() *= factor;
    field.phi.segment(basis.begin, basis.count).array() *= factor;
  });
}

NodeTable centred_samples(const PatternSamples& samples, double wavenumber) {
  Field shifted;
  if (!samples.centre.isZero(0)) {
    shifted = samples.field;
    shift(shifted, Directions::grid(samples.theta, samples.phi), -wavenumber * samples.centre);
  }
  const Field& field = shifted.theta.size() > 0 ? shifted : samples.field;
  NodeTable table(samples.theta.size(), 4 * samples.phi.size());
  Eigen::Map<Eigen::Matrix2Xcd> pairs(reinterpret_cast<Complex*>(table.data()), 2,
                                      field.theta.size());
  pairs.row(0) = field.theta;
  pairs.row(1) = field.phi;
  if ((table.array().abs() > 1e150).any()) fail("the field samples must be finite");
  return table;
}

/// The rows on the lit side, if the samples beyond the horizon are all exactly zero. The jump at
/// a ground plane is then kept out of the spline.
std::pair<Index, Index> lit_rows(const RealVector& theta, const NodeTable& table) {
  const Index count = theta.size();
  Index horizon = 0;
  if ((theta.array() - 90).abs().minCoeff(&horizon) < 1e-7 && theta[0] >= 0 &&
      theta[count - 1] <= 180 && horizon > 0 && horizon < count - 1) {
    const auto is_dark = [](const auto& rows) { return (rows.array() == 0).all(); };
    if (theta[count - 1] == 180 && is_dark(table.bottomRows(count - 1 - horizon))) {
      return {0, horizon + 1};
    }
    if (theta[0] == 0 && is_dark(table.topRows(horizon))) return {horizon, count - horizon};
  }
  return {0, count};
}

/// A harmonic above which the samples hold under 1e-4 of their norm. The p-th difference of
/// harmonic m is (2 sin(m h / 2))^p times its size, so each p gives a bound.
double highest_harmonic(NodeTable table, const RealVector& axis, bool along_rows) {
  const Index count = axis.size();
  if (count < 2) return 0;
  table = table.array().isNaN().select(0.0, table);
  const double allowed = 1e-4 * table.norm();
  const Index step = along_rows ? 4 : table.cols();
  double chord = 2;
  for (Index order = 1; order <= std::min<Index>(10, count / 2) && allowed > 0; ++order) {
    detail::checkpoint();
    double* data = table.data();
    for (Index n = 0; n + step < table.size(); ++n) data[n] = data[n + step] - data[n];
    const double norm = along_rows ? table.leftCols(4 * (count - order)).norm()
                                   : table.topRows(count - order).norm();
    chord = std::min(chord, std::pow(norm / allowed, 1 / static_cast<double>(order)));
  }
  RealVector steps = axis.tail(count - 1) - axis.head(count - 1);
  // The lower quartile: one odd step should not set the scale.
  std::sort(steps.begin(), steps.end());
  return 2 * std::asin(chord / 2) / to_radians(steps[steps.size() / 4]);
}

detail::Rule piecewise_gauss(const std::vector<double>& breaks) {
  const detail::Rule unit = detail::gauss_legendre(breaks.size() > 200 ? 4 : 6, 0, 1);
  const Index order = unit.nodes.size();
  const auto pieces = static_cast<Index>(breaks.size() - 1);
  detail::Rule rule{RealVector(order * pieces), RealVector(order * pieces)};
  for (Index i = 0; i < pieces; ++i) {
    const double from = breaks[static_cast<std::size_t>(i)];
    const double width = breaks[static_cast<std::size_t>(i + 1)] - from;
    rule.nodes.segment(i * order, order) = from + width * unit.nodes.array();
    rule.weights.segment(i * order, order) = to_radians(width) * unit.weights;
  }
  return rule;
}

}  // namespace

struct SampledPattern::Model {
  Model(const PatternSamples& samples, const NodeTable& table, std::pair<Index, Index> lit)
      : spline(samples.theta.segment(lit.first, lit.second), samples.phi,
               table.middleRows(lit.first, lit.second), samples.polarized),
        lit(lit) {
    const bool is_cropped = lit.second < samples.theta.size();
    const bool north = spline.covers_theta(0);
    const auto [lowest, highest] = spline.theta_range();
    if ((is_cropped || samples.outside == Outside::zero) && lowest > -1e-7) {
      if (highest < 90 + 1e-7) front = Vector3::UnitZ();
      if (lowest > 90 - 1e-7 && highest < 180 + 1e-7) front = -Vector3::UnitZ();
    }
    covers_sphere = spline.covers(is_cropped && !north ? 90 : 0, is_cropped && north ? 90 : 180);
    dark_side_is_zero = is_cropped;
  }

  detail::SphereSpline spline;
  std::pair<Index, Index> lit;
  std::optional<Vector3> front;
  bool covers_sphere;
  bool dark_side_is_zero;
  std::once_flag outlined;
  Outline outline;
};

SampledPattern::SampledPattern(PatternSamples samples, double frequency)
    : Antenna(frequency), samples_(std::move(samples)) {
  require_valid(samples_);
  const NodeTable table = centred_samples(samples_, wavenumber(frequency));
  model_ = std::make_unique<Model>(samples_, table, lit_rows(samples_.theta, table));
  if (model_->dark_side_is_zero && !model_->covers_sphere) {
    // The dark side of a sector is only partly known, so it stays in the spline.
    model_ = std::make_unique<Model>(samples_, table, std::pair{Index{0}, table.rows()});
  }
}

SampledPattern::~SampledPattern() = default;

bool SampledPattern::covers_sphere() const { return model_->covers_sphere; }

double SampledPattern::outside_value() const {
  const bool is_known = covers_sphere() || samples_.outside == Outside::zero;
  return is_known ? 0 : std::numeric_limits<double>::quiet_NaN();
}

Field SampledPattern::compute_field(const Directions& directions, double /*tol*/) const {
  Field field = model_->spline.evaluate(directions, outside_value());
  shift(field, directions, wavenumber(frequency()) * samples_.centre);
  return field;
}

Field SampledPattern::rotated_field(const Directions& directions, const Matrix3& rotation) const {
  detail::require_finite("rotation", rotation);
  Field field = model_->spline.evaluate_turned(directions, rotation, outside_value());
  shift(field, directions, wavenumber(frequency()) * (rotation * samples_.centre));
  return field;
}

double SampledPattern::covered_power() const {
  detail::Rule theta = piecewise_gauss(model_->spline.theta_breaks());
  const detail::Rule phi = piecewise_gauss(model_->spline.phi_breaks());
  theta.weights.array() *= (theta.nodes.array() * to_radians(1)).sin();
  const Index columns = phi.nodes.size();
  RealVector rings(theta.nodes.size());
  detail::parallel_for(rings.size(), 2 + 32768 / columns, [&](Index begin, Index end) {
    const Directions grid = Directions::grid(theta.nodes.segment(begin, end - begin), phi.nodes);
    const RealVector squared =
        squared_magnitude(model_->spline.evaluate(grid, 0), grid, Component::total);
    for (Index i = begin; i < end; ++i) {
      rings[i] = phi.weights.dot(squared.segment((i - begin) * columns, columns));
    }
  });
  return theta.weights.dot(rings) / (2 * free_space_impedance);
}

double SampledPattern::compute_radiated_power() const {
  if (samples_.radiated_power) return *samples_.radiated_power;
  if (!covers_sphere() && samples_.outside == Outside::unknown) {
    fail("directivity needs the radiated power, but the pattern covers only part of the sphere; ",
         "pass outside='zero' to read_pattern if nothing is radiated elsewhere, or give ",
         "radiated_power");
  }
  return covered_power();
}

Outline SampledPattern::outline() const {
  std::call_once(model_->outlined, [this] {
    Outline& outline = model_->outline;
    const auto [first, rows] = model_->lit;
    const NodeTable table =
        centred_samples(samples_, wavenumber(frequency())).middleRows(first, rows);
    outline.centres = samples_.centre.transpose();
    outline.degree =
        std::max({1.0, highest_harmonic(table, samples_.phi, true),
                  highest_harmonic(table, samples_.theta.segment(first, rows), false)});
    outline.front = model_->front;
    const Directions grid = Directions::grid(samples_.theta, samples_.phi);
    const Eigen::ArrayXd power = squared_magnitude(samples_.field, grid, Component::total);
    Index strongest = 0;
    power.isNaN().select(0.0, power).maxCoeff(&strongest);
    outline.aim = Direction::of(grid[strongest].unit_vector());
  });
  return model_->outline;
}

}  // namespace apertura
