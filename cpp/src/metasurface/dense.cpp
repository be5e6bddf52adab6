#include "metasurface/dense.hpp"

#include "numerics/blas.hpp"
#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::metasurface {

using detail::Op;

void require_dense_room(BasisSize size) {
  double unknowns = 0;
  for (Index l = -size.harmonics; l <= size.harmonics; ++l) {
    unknowns += radial_count(size, std::abs(l + 1)) + radial_count(size, std::abs(l - 1));
  }
  detail::require_memory(
      16 * unknowns * unknowns + System::bytes(size, 1),
      detail::text("a dense matrix of about ", static_cast<Index>(unknowns), " unknowns"));
}

ComplexMatrix solve_dense(const System& system, const Load& load) {
  const CurrentBasis& basis = system.basis;
  const PolarGrid& grid = system.grid;
  // The harmonics of the entries of P between like components, from 1 to 0, and from 0 to 1.
  const ComplexMatrix anisotropic = load.anisotropic.matrix();
  ComplexMatrix entries[] = {load.isotropic.matrix(), anisotropic, anisotropic.conjugate()};
  for (ComplexMatrix& entry : entries) {
    detail::fft(entry.data(), {entry.cols(), entry.rows(), entry.rows(), 1}, detail::Sign::minus);
  }
  const detail::BesselTable bessel = basis.radial.table();
  std::vector<RealMatrix> values;
  values.reserve(basis.radial.orders());
  for (Index order = 0; order < basis.radial.orders(); ++order) {
    values.push_back(basis.radial.values(order, grid.radii, bessel));
  }
  auto matrix = detail::allocate<ComplexMatrix>(basis.size, basis.size);
  for (Index order = 0; order < basis.radial.orders(); ++order) {
    for (const Run& source : basis.runs[order]) {
      detail::parallel_for(basis.radial.orders(), 1, [&](Index tested, Index /*end*/) {
        const Index count = values[tested].cols();
        ComplexMatrix weighted(count, grid.radii.size());
        for (const Run& test : basis.runs[tested]) {
          const ComplexMatrix& entry =
              entries[test.component == source.component ? 0 : 1 + test.component];
          const Index shift = (test.harmonic - source.harmonic + grid.angles) % grid.angles;
          for (Index i = 0; i < weighted.cols(); ++i) {
            weighted.col(i) = (j * test.sign * source.sign * grid.areas[i] * entry(i, shift)) *
                              values[tested].row(i).transpose();
          }
          // Complex times real, as a real product with twice the rows.
          Eigen::Map<RealMatrix> whole(reinterpret_cast<double*>(matrix.data()), 2 * basis.size,
                                       basis.size);
          detail::gemm(
              Op::none,
              Eigen::Map<RealMatrix>(reinterpret_cast<double*>(weighted.data()), 2 * count,
                                     weighted.cols()),
              Op::none, values[order],
              whole.block(2 * test.offset, source.offset, 2 * count, values[order].cols()));
        }
      });
    }
  }
  for (Index l = -basis.harmonics; l <= basis.harmonics; ++l) {
    matrix.block(basis.offset(l), basis.offset(l), basis.length(l), basis.length(l)) +=
        system.slab_matrix.block(std::abs(l));
  }
  matrix.diagonal().array() += j * system.reference;
  ComplexMatrix currents = system.slab_matrix.excitations();
  detail::Lu(std::move(matrix)).solve_in_place(currents);
  return currents;
}

}  // namespace apertura::metasurface
