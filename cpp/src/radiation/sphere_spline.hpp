// A spline surface through field samples on a theta, phi grid.
#pragma once

#include <cmath>

#include "apertura/radiation/field.hpp"
#include "numerics/spline.hpp"

namespace apertura::detail {

/// A row per theta, and Re E_theta, Im E_theta, Re E_phi, Im E_phi for each phi.
using NodeTable = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

class SphereSpline {
 public:
  /// The axes follow the rules of PatternSamples.
  SphereSpline(const RealVector& theta, const RealVector& phi, NodeTable samples, bool polarized);

  /// Whether every direction between two values of theta is covered.
  bool covers(double from, double to) const;
  std::pair<double, double> theta_range() const;
  bool covers_theta(double theta) const { return theta_.find(theta) != nullptr; }

  /// Directions that are not covered get the value `outside`.
  Field evaluate(const Directions& directions, double outside) const;
  /// The same for the surface turned so that its axes are the columns of `frame`.
  Field evaluate_turned(const Directions& directions, const Matrix3& frame, double outside) const;

  /// Rising angles in [0, 180] and [0, 360], between which the surface is a polynomial.
  std::vector<double> theta_breaks() const;
  std::vector<double> phi_breaks() const;

 private:
  static constexpr double slack = SplineAxis::slack;

  /// The angle, moved by whole turns into [start, start + 360).
  static double wrapped(double angle, double start) {
    const double offset = angle - start + slack;
    if (offset >= 0 && offset < 360) return angle;
    return offset < 0 && offset >= -360 ? angle + 360 : angle - 360 * std::floor(offset / 360);
  }

  /// One row of the padded table: a row of samples, seen from across a pole if `mirrored`.
  struct Row {
    double theta;
    Index source;
    bool mirrored;
  };

  /// Whether every phi is covered at each covered theta.
  bool is_band() const { return is_periodic_ && missing_.size() == 0; }

  void lay_out_phi(const RealVector& phi);
  NodeTable fit_rows(const Eigen::Ref<const NodeTable>& rows) const;
  NodeTable mirrored(const RealVector& phi, const Eigen::Ref<const NodeTable>& row) const;
  std::vector<Row> padded_rows(const RealVector& theta, const RealVector& phi,
                               const NodeTable& samples) const;
  void fit(const RealVector& theta, const RealVector& phi, const NodeTable& samples);

  bool locate(double theta, double phi, SplinePoint& point) const;
  bool is_complete(const SplinePoint& point) const;
  bool locate_elsewhere(double theta, double phi, SplinePoint& point) const;
  void evaluate_points(const TurnedAngles& angles, Index count, double outside, Complex* e_theta,
                       Complex* e_phi) const;
  void evaluate_grid(const Directions& directions, double outside, Field& field) const;

  SplineAxis theta_, phi_;
  NodeTable nodes_;
  /// Empty if no sample is missing.
  Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic> missing_;
  /// The sample row and column of each padded row and column.
  std::vector<Index> row_sources_, column_sources_;
  double theta_start_ = 0, phi_start_ = 0;
  /// The factor between the components at (theta, phi) and at (-theta, phi + 180).
  double mirror_sign_;
  bool is_periodic_ = false, is_folded_;
};

}  // namespace apertura::detail
