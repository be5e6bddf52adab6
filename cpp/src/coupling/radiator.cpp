#include "coupling/radiator.hpp"

#include <algorithm>

#include "coupling/fill.hpp"
#include "numerics/check.hpp"
#include "numerics/parallel.hpp"
#include "radiation/basis.hpp"

namespace apertura::detail {
namespace {

constexpr double finest_tol = 1e-11;

/// An element and, over a ground, its image, whose current is minus the mirrored one.
struct Copy {
  Pose pose;
  double sign;
};

std::vector<Copy> copies_of(const Pose& pose, bool has_ground) {
  if (has_ground) return {{pose, 1}, {pose.image(), -1}};
  return {{pose, 1}};
}

Positions moved(const Positions& points, const Pose& pose) {
  return points.lazyProduct(pose.rotation.transpose()).rowwise() + pose.shift.transpose();
}

}  // namespace

Radiator::Radiator(const Structure& structure, const ComplexMatrix& basis)
    : structure_(structure),
      basis_(basis),
      size_(basis.size() > 0 ? basis.cols() : structure.unknowns()),
      nodes_(structure.surface.nodes()) {}

ComplexMatrix Radiator::moments(const ComplexMatrix& currents, const Matrix3& rotation) const {
  const Surface& surface = structure_.surface;
  const Index count = currents.cols();
  ComplexMatrix result = ComplexMatrix::Zero(nodes_.rows(), 3 * count);
  for (Index side = 0; side < nodes_.rows(); ++side) {
    const Index unknown = surface.shares()[side].unknown;
    for (int node = 0; node < 3 && unknown >= 0; ++node) {
      const Vector3 moment = rotation * surface.moment(side, node);
      for (Index c = 0; c < 3; ++c) {
        result.row(side - side % 3 + node).segment(c * count, count) +=
            moment[c] * currents.row(unknown);
      }
    }
  }
  return result;
}

ComplexMatrix Radiator::basis_sums(const Directions& directions, const Pose& pose,
                                   double tol) const {
  if (basis_.size() > 0) {
    return PointSum(moved(nodes_, pose), structure_.frequency)
        .evaluate(moments(basis_, pose.rotation), directions, tol);
  }
  // A single unknown has only six nodes.
  const Surface& surface = structure_.surface;
  const ComplexMatrix phases = phase_factors(directions, moved(nodes_, pose), structure_.k());
  ComplexMatrix sums = ComplexMatrix::Zero(directions.size(), 3 * size_);
  for (Index side = 0; side < nodes_.rows(); ++side) {
    const Index unknown = surface.shares()[side].unknown;
    if (unknown < 0) continue;
    Matrix3 moment;
    for (int node = 0; node < 3; ++node)
      moment.col(node) = pose.rotation * surface.moment(side, node);
    const auto wave = phases.middleCols(side - side % 3, 3);
    for (Index c = 0; c < 3; ++c) {
      sums.col(c * size_ + unknown) +=
          moment(c, 0) * wave.col(0) + moment(c, 1) * wave.col(1) + moment(c, 2) * wave.col(2);
    }
  }
  return sums;
}

Fields Radiator::transverse(const Directions& directions, const ComplexMatrix& sums) const {
  const Index count = sums.cols() / 3;
  Fields fields{ComplexMatrix(sums.rows(), count), ComplexMatrix(sums.rows(), count)};
  const Complex factor = -reaction_factor(structure_.k());
  const double horizon = structure_.options.ground ? -1e-14 : -2;
  for_each_basis(directions, [&](const Basis& at) {
    const Block lit = (at.cos_theta >= horizon).cast<double>();
    const Block cosine = lit * at.cos_phi;
    const Block sine = lit * at.sin_phi;
    for (Index j = 0; j < count; ++j) {
      const auto part = [&](Index c) {
        return sums.col(c * count + j).segment(at.begin, at.count).array();
      };
      fields.theta.col(j).segment(at.begin, at.count) =
          factor *
          (at.cos_theta * (cosine * part(0) + sine * part(1)) - lit * at.sin_theta * part(2));
      fields.phi.col(j).segment(at.begin, at.count) = factor * (cosine * part(1) - sine * part(0));
    }
  });
  return fields;
}

Fields Radiator::element_fields(const Directions& directions, Index element) const {
  const Pose& pose = structure_.placement.pose(element);
  ComplexMatrix sums = basis_sums(directions, pose, finest_tol);
  if (structure_.options.ground) sums -= basis_sums(directions, pose.image(), finest_tol);
  return transverse(directions, sums);
}

Fields Radiator::fields(const Directions& directions, const ComplexMatrix& coefficients,
                        double tol) const {
  const Index elements = structure_.elements();
  const Index columns = coefficients.cols();
  tol = std::max(tol, finest_tol);
  if (columns >= 8 && elements <= 100 * columns) {
    return in_slices(
        directions, columns, 2 * coefficients.rows() + 2 * nodes_.rows(),
        [&](const Directions& slice) { return by_port_patterns(slice, coefficients); });
  }
  const bool is_large = elements * nodes_.rows() > 400000 && size_ < elements;
  if (structure_.placement.is_turned_alike() && (size_ <= 12 || is_large)) {
    return in_slices(
        directions, columns, size_ * (columns + 3) / 4 + 1,
        [&](const Directions& slice) { return by_array_factors(slice, coefficients, tol); });
  }
  return by_all_nodes(directions, coefficients, tol);
}

Fields Radiator::by_port_patterns(const Directions& directions,
                                  const ComplexMatrix& coefficients) const {
  const Placement& placement = structure_.placement;
  const Index count = directions.size();
  Fields all{ComplexMatrix(count, coefficients.rows()), ComplexMatrix(count, coefficients.rows())};
  const bool are_copies = placement.is_turned_alike() && placement.level_count() == 1;
  Fields first;
  ComplexMatrix phases;
  if (are_copies) {
    first = element_fields(directions, 0);
    const Positions& positions = structure_.positions;
    phases = phase_factors(directions, positions.rowwise() - positions.row(0), structure_.k());
  }
  parallel_for(placement.size(), 8, [&](Index begin, Index end) {
    for (Index e = begin; e < end; ++e) {
      auto theta = all.theta.middleCols(e * size_, size_);
      auto phi = all.phi.middleCols(e * size_, size_);
      if (are_copies) {
        theta = phases.col(e).asDiagonal() * first.theta;
        phi = phases.col(e).asDiagonal() * first.phi;
      } else {
        const Fields own = element_fields(directions, e);
        theta = own.theta;
        phi = own.phi;
      }
    }
  });
  return {product(Op::none, all.theta, Op::none, coefficients),
          product(Op::none, all.phi, Op::none, coefficients)};
}

Fields Radiator::by_array_factors(const Directions& directions, const ComplexMatrix& coefficients,
                                  double tol) const {
  const Index columns = coefficients.cols();
  ComplexMatrix weights(structure_.elements(), size_ * columns);
  for (Index j = 0; j < columns; ++j) {
    weights.middleCols(j * size_, size_) =
        ComplexMatrix::Map(coefficients.col(j).data(), size_, weights.rows()).transpose();
  }
  ComplexMatrix sums = ComplexMatrix::Zero(directions.size(), 3 * columns);
  const Pose turn{structure_.placement.pose(0).rotation, Vector3::Zero()};
  ComplexMatrix factors;
  for (const Copy& copy : copies_of(turn, structure_.options.ground)) {
    // On one level the images are the elements again, lower by twice their height.
    Pose pose = copy.pose;
    Positions positions = structure_.positions;
    if (copy.sign < 0 && structure_.placement.level_count() == 1) {
      pose.shift.z() = -2 * positions(0, 2);
    } else {
      positions.col(2) *= copy.sign;
      factors = PointSum(positions, structure_.frequency).evaluate(weights, directions, tol);
    }
    const ComplexMatrix patterns = copy.sign * basis_sums(directions, pose, tol);
    parallel_for(directions.size(), 1024, [&](Index begin, Index end) {
      for (Index j = 0; j < sums.cols(); ++j) {
        for (Index i = 0; i < size_; ++i) {
          sums.col(j).segment(begin, end - begin).array() +=
              patterns.col(j / columns * size_ + i).segment(begin, end - begin).array() *
              factors.col(j % columns * size_ + i).segment(begin, end - begin).array();
        }
      }
    });
  }
  return transverse(directions, sums);
}

Fields Radiator::by_all_nodes(const Directions& directions, const ComplexMatrix& coefficients,
                              double tol) const {
  const Index nodes = nodes_.rows();
  const Index per_element = (structure_.options.ground ? 2 : 1) * nodes;
  const Index total = per_element * structure_.elements();
  require_memory(bytes_of(total, 6 * coefficients.cols() + 6), "the far field of this array");
  Positions points(total, 3);
  ComplexMatrix weights(total, 3 * coefficients.cols());
  parallel_for(structure_.elements(), 8, [&](Index begin, Index end) {
    for (Index e = begin; e < end; ++e) {
      ComplexMatrix currents = coefficients.middleRows(e * size_, size_);
      if (basis_.size() > 0) currents = product(Op::none, basis_, Op::none, currents);
      Index row = e * per_element;
      for (const Copy& copy : copies_of(structure_.placement.pose(e), structure_.options.ground)) {
        points.middleRows(row, nodes) = moved(nodes_, copy.pose);
        weights.middleRows(row, nodes) = moments(currents, copy.sign * copy.pose.rotation);
        row += nodes;
      }
    }
  });
  const PointSum sum(std::move(points), structure_.frequency);
  return transverse(directions, sum.evaluate(weights, directions, tol));
}

ComplexMatrix phase_factors(const Directions& directions, const Positions& points, double k) {
  ComplexMatrix factors(directions.size(), points.rows());
  for_each_basis(directions, [&](const Basis& at) {
    for (Index n = 0; n < points.rows(); ++n) {
      factors.col(n).segment(at.begin, at.count) = phasors(at.radial(k * points.row(n)));
    }
  });
  return factors;
}

Fields in_slices(const Directions& directions, Index columns, Index values_per_direction,
                 const std::function<Fields(const Directions&)>& evaluate) {
  const Index length = std::max<Index>(64, 2000000 / values_per_direction);
  if (directions.size() <= length) return evaluate(directions);
  Fields fields{ComplexMatrix(directions.size(), columns),
                ComplexMatrix(directions.size(), columns)};
  for (Index first = 0; first < directions.size(); first += length) {
    checkpoint();
    const Index count = std::min(length, directions.size() - first);
    const Fields part = evaluate(directions.slice(first, count));
    fields.theta.middleRows(first, count) = part.theta;
    fields.phi.middleRows(first, count) = part.phi;
  }
  return fields;
}

}  // namespace apertura::detail
