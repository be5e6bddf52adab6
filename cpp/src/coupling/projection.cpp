#include "coupling/projection.hpp"

#include <algorithm>

#include "coupling/fill.hpp"
#include "coupling/sampling.hpp"
#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {

Projection::Projection(const Structure& structure, double tol)
    : structure_(structure), basis_(structure.unknowns(), 0) {
  BlockSystem::require_room(structure.placement, structure.element_ports());
  find_neighbours(tol);
  const Index unknowns = structure.unknowns();
  require_memory(bytes_of(unknowns, structure.placement.level_count() * unknowns) +
                     neighbour_bytes(structure.element_ports()),
                 text("coupling ", structure.elements(), " elements of ", unknowns, " unknowns"));
  levels_ = structure.factor_levels();
  isolated_ = isolated_currents(structure, levels_);
  extend(isolated_[0]);
}

void Projection::find_neighbours(double tol) {
  const Placement& placement = structure_.placement;
  const Surface& surface = structure_.surface;
  const double reach =
      surface.radius() + std::max(2 * surface.radius(), singular_reach * surface.longest_edge());
  const double limit = reach + surface.radius();
  bool has_distant = false;
  for (Index link = 0; link < placement.link_count(); ++link) {
    if (link % 4096 == 0) checkpoint();
    if (link >= placement.reverse(link) || placement.uses(link) == 0) continue;
    const Link ends = placement[link];
    // An image is never nearer than the element itself.
    if ((ends.test(surface.centre()) - ends.source(surface.centre())).norm() < limit) {
      neighbour_of_link_[link] = neighbours_.size();
      neighbours_.push_back({link, {}, {}});
    } else {
      has_distant = true;
    }
  }
  // A small element's charges cancel, which magnifies the error of each one's wave.
  const double cancellation = std::min(1.0, 0.1 * structure_.k() * surface.radius());
  const double wave_tol = std::max(1e-13, 0.01 * cancellation * std::min(tol, 1e-2));
  if (has_distant) skeleton_.emplace(surface, structure_.k(), reach, wave_tol);
}

bool Projection::keeps_impedances() const {
  const Index unknowns = structure_.unknowns();
  return bytes_of(unknowns, unknowns * static_cast<Index>(neighbours_.size())) < 1e9;
}

double Projection::neighbour_bytes(Index added) const {
  const Index unknowns = structure_.unknowns();
  const auto count = static_cast<Index>(neighbours_.size());
  Index blocks = std::min<Index>(count, unknowns > large_block ? 1 : thread_count());
  if (keeps_impedances()) blocks = count > 0 && neighbours_[0].impedance.size() > 0 ? 0 : count;
  return bytes_of(unknowns, 2 * added * count + blocks * unknowns);
}

bool Projection::extend(const ComplexMatrix& candidates) {
  const Index known = basis_.cols();
  extend_basis(basis_, candidates);
  const Index added = basis_.cols() - known;
  if (added == 0) return false;
  const Index unknowns = structure_.unknowns();
  const auto count = static_cast<Index>(neighbours_.size());
  require_memory(neighbour_bytes(added), text("coupling ", count, " pairs of close elements"));
  const SerialBlas serial;
  const auto update = [&](Neighbour& neighbour) {
    if (neighbour.impedance.size() == 0)
      structure_.add_coupling(neighbour.link, neighbour.impedance);
    for (const int side : {0, 1}) {
      neighbour.voltages[side].conservativeResize(unknowns, basis_.cols());
      gemm(side == 0 ? Op::none : Op::transpose, neighbour.impedance, Op::none,
           basis_.rightCols(added), neighbour.voltages[side].rightCols(added));
    }
    if (!keeps_impedances()) neighbour.impedance = ComplexMatrix();
  };
  parallel_for(count, unknowns > large_block ? count : 1, [&](Index begin, Index end) {
    for (Index index = begin; index < end; ++index) update(neighbours_[index]);
  });
  return true;
}

const ComplexMatrix* Projection::near_voltages(Index link) const {
  const Index first = std::min(link, structure_.placement.reverse(link));
  const auto found = neighbour_of_link_.find(first);
  if (found == neighbour_of_link_.end()) return nullptr;
  return &neighbours_[found->second].voltages[link == first ? 0 : 1];
}

void Projection::add_potentials(const Link& link, const Eigen::Ref<const ComplexMatrix>& moments,
                                ComplexMatrix& potentials) const {
  const Skeleton& skeleton = skeleton_.value();
  skeleton.add_potentials(link.source.seen_from(link.test), 1, moments, potentials);
  if (structure_.options.ground) {
    skeleton.add_potentials(link.source.image().seen_from(link.test), -1, moments, potentials);
  }
}

std::unique_ptr<BlockSystem> Projection::assemble() const {
  const Placement& placement = structure_.placement;
  const Index size = basis_.cols();
  // Z0 is symmetric, so the transpose of Q^H Z0^-1 is Z0^-1 conj(Q).
  std::vector<ComplexMatrix> tests(levels_.size(), basis_.conjugate());
  std::vector<ComplexMatrix> test_moments;
  for (std::size_t level = 0; level < levels_.size(); ++level) {
    levels_[level].solve_in_place(tests[level]);
    if (skeleton_) test_moments.push_back(skeleton_->moments(tests[level]));
  }
  const ComplexMatrix moments = skeleton_ ? skeleton_->moments(basis_) : ComplexMatrix();
  const auto block_of = [&](Index link) {
    const Link ends = placement[link];
    if (const ComplexMatrix* voltages = near_voltages(link)) {
      return product(Op::transpose, tests[ends.level], Op::none, *voltages);
    }
    ComplexMatrix potentials = ComplexMatrix::Zero(moments.rows(), size);
    add_potentials(ends, moments, potentials);
    return product(Op::transpose, test_moments[ends.level], Op::none, potentials);
  };
  return BlockSystem::assemble(placement, size, [&](Index link, const BlockSystem::Store& store) {
    const Index reverse = placement.reverse(link);
    if (reverse == link) return store(link, ComplexMatrix::Identity(size, size));
    store(link, block_of(link));
    store(reverse, block_of(reverse));
  });
}

std::vector<ComplexMatrix> Projection::feeds() const {
  std::vector<ComplexMatrix> blocks;
  blocks.reserve(isolated_.size());
  for (const ComplexMatrix& currents : isolated_) {
    blocks.push_back(product(Op::adjoint, basis_, Op::none, currents));
  }
  return blocks;
}

ComplexMatrix Projection::residual(const std::vector<Index>& elements,
                                   const ComplexMatrix& incident,
                                   const ComplexMatrix& coefficients) const {
  const Placement& placement = structure_.placement;
  const Index size = basis_.cols();
  const Index width = incident.cols();
  const Index ports = structure_.element_ports();
  const auto count = static_cast<Index>(elements.size());
  const auto of_element = [&](Index e) { return coefficients.middleRows(e * size, size); };
  const Index moment_count = skeleton_ ? 4 * skeleton_->size() : 0;
  require_memory(bytes_of(moment_count, width * placement.size()) +
                     bytes_of(structure_.unknowns(), 4 * width * count),
                 "estimating the error of this array");
  ComplexMatrix moments(moment_count, width * placement.size());
  if (skeleton_) {
    const ComplexMatrix of_basis = skeleton_->moments(basis_);
    for (Index e = 0; e < placement.size(); ++e) {
      gemm(Op::none, of_basis, Op::none, of_element(e), moments.middleCols(e * width, width));
    }
  }
  ComplexMatrix result(structure_.unknowns(), width * count);
  const SerialBlas serial;
  parallel_for(count, 1, [&](Index index, Index) {
    const Index test = elements[index];
    ComplexMatrix voltages = ComplexMatrix::Zero(structure_.unknowns(), width);
    ComplexMatrix potentials = ComplexMatrix::Zero(moment_count, width);
    for (Index source = 0; source < placement.size(); ++source) {
      checkpoint();
      if (source == test) continue;
      const Index link = placement.link_between(test, source);
      if (const ComplexMatrix* near = near_voltages(link)) {
        gemm(Op::none, *near, Op::none, of_element(source), voltages, 1, 1);
      } else {
        add_potentials(placement[link], moments.middleCols(source * width, width), potentials);
      }
    }
    if (skeleton_) voltages += skeleton_->voltages(potentials);
    const Index level = placement.level_of(test);
    levels_[level].solve_in_place(voltages);
    gemm(Op::none, basis_, Op::none, of_element(test), voltages, -1, -1);
    gemm(Op::none, isolated_[level], Op::none, incident.middleRows(test * ports, ports), voltages,
         1, 1);
    result.middleCols(index * width, width) = voltages;
  });
  return result;
}

ComplexMatrix apply_feeds(const Placement& placement, const std::vector<ComplexMatrix>& feeds,
                          const ComplexMatrix& incident) {
  const Index size = feeds[0].rows();
  const Index ports = feeds[0].cols();
  require_memory(bytes_of(size * placement.size(), incident.cols()),
                 text("holding the currents of ", incident.cols(), " excitations"));
  if (feeds.size() == 1) return for_each_element(feeds[0], incident);
  ComplexMatrix sides(size * placement.size(), incident.cols());
  for (Index e = 0; e < placement.size(); ++e) {
    gemm(Op::none, feeds[placement.level_of(e)], Op::none, incident.middleRows(e * ports, ports),
         sides.middleRows(e * size, size));
  }
  return sides;
}

std::vector<ComplexMatrix> isolated_currents(const Structure& structure,
                                             const std::vector<Lu>& levels) {
  std::vector<ComplexMatrix> currents(levels.size(), structure.feeds);
  for (std::size_t level = 0; level < levels.size(); ++level) {
    levels[level].solve_in_place(currents[level]);
  }
  return currents;
}

}  // namespace apertura::detail
