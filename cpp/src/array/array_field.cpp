#include "array/array_field.hpp"

#include <algorithm>

#include "array/rotated.hpp"
#include "array/spin.hpp"
#include "numerics/blas.hpp"
#include "numerics/parallel.hpp"
#include "radiation/require.hpp"

namespace apertura::detail {
namespace {

/// The element and the array factor each take half of the tolerance.
double share_of(double tol, const Arrangement& array) {
  constexpr double tightest = 1e-12;
  const bool is_exact = is_isotropic(*array.element) || formula_of(*array.element) != nullptr;
  return is_exact || tol < tightest ? tol : tol / 2;
}

Field pattern_of(const Arrangement& array, const Group& group, const Directions& directions,
                 double tol) {
  checkpoint();
  return rotated_field(*array.element, group.rotation, directions, tol);
}

/// Multiplies an element pattern by an array factor, and adds it to a sum that may be empty.
void add_product(Field pattern, const ComplexMatrix& factor, Field& sum) {
  const bool is_first = sum.theta.size() == 0;
  parallel_for(factor.rows(), 1 << 14, [&](Index begin, Index end) {
    for (const auto part : {&Field::theta, &Field::phi}) {
      auto term = (pattern.*part).segment(begin, end - begin).array();
      term *= factor.col(0).segment(begin, end - begin).array();
      if (!is_first) (sum.*part).segment(begin, end - begin).array() += term;
    }
  });
  if (is_first) sum = std::move(pattern);
}

void add_pool(const Arrangement& array, const ComplexVector& weights, const Directions& directions,
              Field& sum) {
  const Pool& pool = array.pool;
  if (pool.members.empty()) return;
  if (sum.theta.size() == 0) {
    sum = {ComplexVector::Zero(directions.size()), ComplexVector::Zero(directions.size())};
  }
  const ElementModel& model = *formula_of(*array.element);
  const auto groups = static_cast<Index>(pool.rotations.size());
  // This many groups stay in the first-level cache while the directions pass.
  constexpr Index run = 192;
  parallel_for(directions.size(), block_size, [&](Index begin, Index end) {
    const Basis basis(directions, begin, end - begin);
    for (Index first = 0; first < groups; first += run) {
      checkpoint();
      add_fields(model,
                 {pool.rotations[first].data(), std::min(run, groups - first), &pool.starts[first],
                  pool.positions.data(), reinterpret_cast<const double*>(weights.data())},
                 basis, &sum.theta[begin], &sum.phi[begin]);
    }
  });
}

/// Writes the field of a group's members to the columns that `column_of` names.
template <class ColumnOf>
void fill_ports(const Arrangement& array, const Group& group, const Directions& directions,
                ColumnOf column_of, Fields& ports) {
  const Field pattern = pattern_of(array, group, directions, 1e-11);
  const double k = wavenumber(array.frequency);
  for_each_basis(directions, [&](const Basis& basis) {
    checkpoint();
    for (std::size_t i = 0; i < group.members.size(); ++i) {
      const ComplexBlock phase = phasors(basis.radial(k * array.positions().row(group.members[i])));
      ports.theta.col(column_of(i)).segment(basis.begin, basis.count) =
          phase * pattern.theta.segment(basis.begin, basis.count).array();
      ports.phi.col(column_of(i)).segment(basis.begin, basis.count) =
          phase * pattern.phi.segment(basis.begin, basis.count).array();
    }
  });
}

/// Visits the port fields of the pool, in the order of its members, a few directions at a time.
void for_each_pool_block(const Arrangement& array, const Directions& directions,
                         const std::function<void(Index begin, const Fields& ports)>& visit) {
  const auto members = static_cast<Index>(array.pool.members.size());
  if (members == 0) return;
  const Index step = std::max<Index>(64, (Index{1} << 20) / members);
  Fields ports;
  for (Index begin = 0; begin < directions.size(); begin += step) {
    const Directions block = directions.slice(begin, std::min(step, directions.size() - begin));
    ports.theta.resize(block.size(), members);
    ports.phi.resize(block.size(), members);
    Index first = 0;
    for (const Group& group : array.groups) {
      if (group.points) continue;
      const auto column_of = [first](std::size_t i) { return first + static_cast<Index>(i); };
      fill_ports(array, group, block, column_of, ports);
      first += static_cast<Index>(group.members.size());
    }
    visit(begin, ports);
  }
}

class SumOperator final : public FieldOperator {
 public:
  SumOperator(std::shared_ptr<const Arrangement> array, Directions directions, double tol)
      : array_(std::move(array)), directions_(std::move(directions)), tol_(share_of(tol, *array_)) {
    constexpr Index most_stored = Index{1} << 23;
    require_room_for_fields(directions_.size(), 3);
    Index stored = 0;
    for (const Group& group : array_->groups) {
      if (!group.points) continue;
      const bool keep = stored < most_stored;
      terms_.push_back({&group, keep ? pattern_of(*array_, group, directions_, tol_) : Field()});
      stored += directions_.size();
    }
  }

  Field apply(const ComplexVector& weights) const override {
    require_port_count(weights.size(), array_->size());
    Field sum;
    for (const auto& [group, stored] : terms_) {
      const ComplexVector own = weights(group->members);
      add_product(stored.theta.size() > 0 ? stored : pattern_of(*array_, *group, directions_, tol_),
                  group->points->evaluate(own, directions_, tol_), sum);
    }
    add_pool(*array_, weights(array_->pool.members), directions_, sum);
    return sum;
  }

  ComplexVector adjoint(const Field& field) const override {
    require_field_size(field, directions_.size());
    ComplexVector weights(array_->size());
    for (const auto& [group, stored] : terms_) {
      const bool is_stored = stored.theta.size() > 0;
      const Field fresh = is_stored ? Field() : pattern_of(*array_, *group, directions_, tol_);
      const Field& pattern = is_stored ? stored : fresh;
      const ComplexVector values = pattern.theta.conjugate().cwiseProduct(field.theta) +
                                   pattern.phi.conjugate().cwiseProduct(field.phi);
      weights(group->members) = group->points->adjoint(values, directions_, tol_);
    }
    ComplexVector pooled = ComplexVector::Zero(array_->pool.positions.rows());
    for_each_pool_block(*array_, directions_, [&](Index begin, const Fields& ports) {
      const Index count = ports.theta.rows();
      gemm(Op::adjoint, ports.theta, Op::none, field.theta.segment(begin, count), pooled, 1, 1);
      gemm(Op::adjoint, ports.phi, Op::none, field.phi.segment(begin, count), pooled, 1, 1);
    });
    weights(array_->pool.members) = pooled;
    return weights;
  }

 private:
  struct Term {
    const Group* group;
    /// Empty where the pattern is computed afresh, to bound the memory.
    Field stored;
  };

  std::shared_ptr<const Arrangement> array_;
  Directions directions_;
  double tol_;
  std::vector<Term> terms_;
};

}  // namespace

ArraySum::ArraySum(std::shared_ptr<const Arrangement> array, const ComplexVector& weights)
    : array_(std::move(array)),
      pool_weights_(weights(array_->pool.members)),
      spin_count_(array_->groups.size() > 3 ? spin_count(*array_) : 0) {
  if (spin_count_ > 0) spin_weights_ = weights;
  for (const Group& group : array_->groups) {
    if (group.points) factors_.emplace_back(*group.points, weights(group.members));
  }
}

bool ArraySum::is_quicker_by_spin(Index directions, double tol) const {
  constexpr double most_stored = 1 << 24;
  const auto count = static_cast<double>(spin_count_);
  const auto size = static_cast<double>(array_->size());
  if (spin_count_ == 0 || tol < 1e-11 || count * size > most_stored) return false;
  // Nanoseconds per direction.
  const auto factor = [&](double members) {
    return 30 +
           std::min(0.7 * members, 150 + (2e5 + 300 * members) / static_cast<double>(directions));
  };
  const auto summed = static_cast<double>(factors_.size());
  const auto pooled = static_cast<double>(pool_weights_.size());
  const double by_group = 3 * static_cast<double>(array_->pool.rotations.size()) + 0.7 * pooled +
                          summed * factor((size - pooled) / std::max(summed, 1.0));
  return count * factor(size) < by_group;
}

Field ArraySum::field_by_spin(const Directions& directions, double tol) const {
  std::call_once(spin_made_, [this] {
    std::vector<WeightedSum> factors;
    factors.reserve(spin_count_);
    for (Index i = 0; i < spin_count_; ++i) {
      factors.emplace_back(array_->points,
                           spin_weights_.cwiseProduct(spin_shares(*array_, i, spin_count_)));
    }
    spin_factors_ = std::move(factors);
  });
  // The magnitudes of an element's shares add up to less than this.
  const double growth = 1 + std::log(static_cast<double>(spin_count_));
  Field sum;
  for (Index i = 0; i < spin_count_; ++i) {
    checkpoint();
    add_product(
        rotated_field(*array_->element, spin_rotation(*array_, i, spin_count_), directions, tol),
        spin_factors_[i].evaluate(directions, tol / growth), sum);
  }
  return sum;
}

Field ArraySum::field(const Directions& directions, double tol) const {
  if (is_isotropic(*array_->element)) {
    Field field{factors_[0].evaluate(directions, tol), ComplexVector::Zero(directions.size())};
    carry_in_theta(directions, field.theta);
    return field;
  }
  if (is_quicker_by_spin(directions.size(), tol)) return field_by_spin(directions, tol);
  tol = share_of(tol, *array_);
  Field sum;
  auto factor = factors_.begin();
  for (const Group& group : array_->groups) {
    if (!group.points) continue;
    add_product(pattern_of(*array_, group, directions, tol), factor->evaluate(directions, tol),
                sum);
    ++factor;
  }
  add_pool(*array_, pool_weights_, directions, sum);
  return sum;
}

Fields batch_field(const Arrangement& array, const Directions& directions,
                   const ComplexMatrix& weights, double tol) {
  tol = share_of(tol, array);
  Fields sum;
  for (const Group& group : array.groups) {
    if (!group.points) continue;
    const Field pattern = pattern_of(array, group, directions, tol);
    ComplexMatrix factors =
        group.points->evaluate(ComplexMatrix(weights(group.members, Eigen::all)), directions, tol);
    if (sum.theta.size() == 0) {
      sum.phi = pattern.phi.asDiagonal() * factors;
      factors.array().colwise() *= pattern.theta.array();
      sum.theta = std::move(factors);
    } else {
      sum.theta += pattern.theta.asDiagonal() * factors;
      sum.phi += pattern.phi.asDiagonal() * factors;
    }
  }
  if (sum.theta.size() == 0) {
    sum.theta.setZero(directions.size(), weights.cols());
    sum.phi.setZero(directions.size(), weights.cols());
  }
  const ComplexMatrix pooled = weights(array.pool.members, Eigen::all);
  for_each_pool_block(array, directions, [&](Index begin, const Fields& ports) {
    const Index count = ports.theta.rows();
    gemm(Op::none, ports.theta, Op::none, pooled, sum.theta.middleRows(begin, count), 1, 1);
    gemm(Op::none, ports.phi, Op::none, pooled, sum.phi.middleRows(begin, count), 1, 1);
  });
  return sum;
}

Fields port_fields(const Arrangement& array, const Directions& directions) {
  require_room_for_fields(directions.size(), array.size());
  Fields ports{ComplexMatrix(directions.size(), array.size()),
               ComplexMatrix(directions.size(), array.size())};
  for (const Group& group : array.groups) {
    fill_ports(array, group, directions, [&](std::size_t i) { return group.members[i]; }, ports);
  }
  return ports;
}

std::unique_ptr<FieldOperator> sum_operator(std::shared_ptr<const Arrangement> array,
                                            const Directions& directions, double tol) {
  return std::make_unique<SumOperator>(std::move(array), directions, tol);
}

}  // namespace apertura::detail
