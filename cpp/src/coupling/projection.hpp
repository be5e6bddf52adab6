// The array's equations on a small basis of element currents, and what that basis leaves out.
#pragma once

#include <unordered_map>

#include "coupling/block_system.hpp"
#include "coupling/skeleton.hpp"
#include "coupling/structure.hpp"

namespace apertura::detail {

/// With Z0 an element's own impedance, currents Q a are tested by Q^H Z0^-1. Unlike Galerkin's
/// method this converges steadily as the orthonormal basis Q grows.
class Projection {
 public:
  /// Starts from the currents of the isolated element.
  Projection(const Structure& structure, double tol);

  const ComplexMatrix& basis() const { return basis_; }
  /// Returns false if the candidates hold nothing new.
  bool extend(const ComplexMatrix& candidates);

  std::unique_ptr<BlockSystem> assemble() const;
  /// For each level, the right-hand sides of unit waves into the ports of one element.
  std::vector<ComplexMatrix> feeds() const;

  /// Z0^-1 (V - Z J) on the given elements: their blocks side by side, a column per excitation.
  ComplexMatrix residual(const std::vector<Index>& elements, const ComplexMatrix& incident,
                         const ComplexMatrix& coefficients) const;

 private:
  struct Neighbour {
    Index link;
    /// Empty if there is no room to keep it.
    ComplexMatrix impedance;
    /// The impedance of the link, and that of its reverse, times the basis.
    std::array<ComplexMatrix, 2> voltages;
  };

  void find_neighbours(double tol);
  bool keeps_impedances() const;
  /// The memory that the neighbours take for so many more currents.
  double neighbour_bytes(Index added) const;
  /// Null for a distant link.
  const ComplexMatrix* near_voltages(Index link) const;
  void add_potentials(const Link& link, const Eigen::Ref<const ComplexMatrix>& moments,
                      ComplexMatrix& potentials) const;

  const Structure& structure_;
  std::vector<Lu> levels_;
  /// The isolated currents of each level.
  std::vector<ComplexMatrix> isolated_;
  std::vector<Neighbour> neighbours_;
  std::unordered_map<Index, std::size_t> neighbour_of_link_;
  std::optional<Skeleton> skeleton_;
  ComplexMatrix basis_;
};

/// Each level's block applied to the waves into its elements.
ComplexMatrix apply_feeds(const Placement& placement, const std::vector<ComplexMatrix>& feeds,
                          const ComplexMatrix& incident);

/// Z0^-1 times the feeds, for each level.
std::vector<ComplexMatrix> isolated_currents(const Structure& structure,
                                             const std::vector<Lu>& levels);

}  // namespace apertura::detail
