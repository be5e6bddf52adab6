#include "metasurface/system.hpp"

#include <algorithm>

#include "apertura/core/errors.hpp"
#include "numerics/blas.hpp"
#include "numerics/check.hpp"
#include "numerics/krylov.hpp"
#include "numerics/parallel.hpp"

namespace apertura::metasurface {
namespace {

using detail::tile_size;
constexpr int restart = 300;

Index padded(Index count) { return (count + tile_size - 1) / tile_size * tile_size; }

Index packed_size(Index rows) { return padded(rows) * (padded(rows) + tile_size); }

/// The layout of symmetric_product.
void pack_symmetric(const ComplexMatrix& matrix, double* entries) {
  const Index size = padded(matrix.rows());
  std::fill_n(entries, packed_size(size), 0.0);
  for (Index first = 0; first < size; first += tile_size) {
    for (Index column = 0; column < first + tile_size; ++column, entries += 2 * tile_size) {
      if (column >= matrix.cols()) continue;
      for (Index i = 0; i < std::min(tile_size, matrix.rows() - first); ++i) {
        const Complex entry = matrix(first + i, column) * (column < first ? 1.0 : 0.5);
        entries[i] = entry.real();
        entries[tile_size + i] = entry.imag();
      }
    }
  }
}

BasisSize affordable(BasisSize size, Index feeds) {
  detail::require_memory(System::bytes(size, feeds),
                         detail::text("a metasurface basis of ", size.radial,
                                      " radial functions and ", size.harmonics, " harmonics"));
  return size;
}

}  // namespace

System::System(const Slab& slab, std::vector<Dipole> dipoles, BasisSize size, double reference,
               Index symmetry)
    : slab(slab),
      feeds(std::move(dipoles)),
      reference(reference),
      basis(affordable(size, static_cast<Index>(feeds.size()))),
      grid(basis.shape(), symmetry),
      transform(basis, grid),
      slab_matrix(slab, basis, feeds),
      bare(bare_impedances(slab, feeds, basis.radial.cutoff())) {
  for (Index harmonic = 0; harmonic <= basis.harmonics; ++harmonic) {
    inverse_offsets_.push_back(inverse_offsets_.back() + packed_size(basis.length(harmonic)));
  }
  inverses_ = detail::allocate<RealVector>(inverse_offsets_.back());
  detail::parallel_for(basis.harmonics + 1, 1, [&](Index harmonic, Index /*end*/) {
    ComplexMatrix block = slab_matrix.block(harmonic);
    block.diagonal().array() += j * reference;
    ComplexMatrix inverse = ComplexMatrix::Identity(block.rows(), block.cols());
    detail::Lu(std::move(block)).solve_in_place(inverse);
    pack_symmetric(inverse, inverses_.data() + inverse_offsets_[harmonic]);
  });
}

double System::bytes(BasisSize size, Index feeds) {
  const double limit = cutoff(size);
  const double radii = 0.75 * limit + 16;
  const double harmonics = std::min(static_cast<double>(size.harmonics) + 2, limit);
  double total = 0;
  for (Index n = 0; static_cast<double>(n) < harmonics; ++n) {
    const double count = radial_count(size, n) + tile_size;
    total += 8 * count * radii + 32 * count * count +
             64 * count * static_cast<double>(restart + 10 + 4 * feeds);
  }
  const double points = radii * (3.3 * harmonics + 8);
  return total + 160 * points + 64 * limit * harmonics * static_cast<double>(feeds + 3);
}

Load System::sample(const Sheet& sheet) const {
  const Index radii = grid.radii.size();
  const Index angles = grid.angles;
  RealVector rho(radii * angles);
  RealVector phi(rho.size());
  for (Index i = 0; i < rho.size(); ++i) {
    rho[i] = sheet.aperture().radius() * grid.radii[i / angles];
    phi[i] = 360 * static_cast<double>(i % angles) / static_cast<double>(angles);
  }
  const Reactance x = sheet.reactance(rho, phi);
  ComplexMatrix isotropic(radii, angles);
  ComplexMatrix anisotropic(radii, angles);
  for (Index i = 0; i < rho.size(); ++i) {
    isotropic(i / angles, i % angles) =
        (x.rho_rho[i] + x.phi_phi[i]) / (2 * free_space_impedance) - reference;
    anisotropic(i / angles, i % angles) =
        Complex((x.rho_rho[i] - x.phi_phi[i]) / 2, x.rho_phi[i]) / free_space_impedance;
  }
  return {Banded(isotropic), Banded(anisotropic)};
}

ComplexVector System::apply_sheet(const Load& load, const ComplexVector& current,
                                  Banded& harmonics) const {
  transform.to_harmonics(current, harmonics);
  grid.for_each_band(2, [&](Index band, double* values) {
    transform.to_angles(harmonics, band, values);
    APERTURA_DISPATCH(apply_load)
    (load.isotropic.band(band), load.anisotropic.band(band), values, grid.angles, values);
    transform.from_angles(values, band, harmonics);
  });
  return transform.from_harmonics(harmonics);
}

ComplexVector System::apply(const Load& load, const ComplexVector& current) const {
  Banded harmonics = transform.room_for_harmonics();
  return slab_matrix.apply(current) + (j * reference) * current +
         apply_sheet(load, current, harmonics);
}

ComplexVector System::precondition(const ComplexVector& field) const {
  ComplexVector current(field.size());
  const auto product = APERTURA_DISPATCH(symmetric_product);
  detail::parallel_for(basis.harmonics + 1, 2, [&](Index begin, Index end) {
    RealVector memory(4 * padded(basis.length(begin) + 1) * (tile_size + 2));
    for (Index harmonic = begin; harmonic < end; ++harmonic) {
      const Index length = basis.length(harmonic);
      const Index size = padded(length);
      Eigen::Map<RealMatrix> in(memory.data(), size, 4);
      Eigen::Map<RealMatrix> out(memory.data() + 4 * size, size, 4);
      const Index offsets[] = {basis.offset(harmonic), basis.offset(-harmonic)};
      in.bottomRows(size - length).setZero();
      for (Index side = 0; side < 2; ++side) {
        in.col(2 * side).head(length) = field.segment(offsets[side], length).real();
        in.col(2 * side + 1).head(length) = field.segment(offsets[side], length).imag();
      }
      product(inverses_.data() + inverse_offsets_[harmonic], size / tile_size, in.data(),
              out.data(), memory.data() + 8 * size);
      for (Index side = 0; side < 2; ++side) {
        for (Index i = 0; i < length; ++i) {
          current[offsets[side] + i] = {out(i, 2 * side), out(i, 2 * side + 1)};
        }
      }
    }
  });
  return current;
}

ComplexVector System::apply_preconditioned(const Load& load, const ComplexVector& field,
                                           Banded& harmonics) const {
  ComplexVector result = apply_sheet(load, precondition(field), harmonics);
  result += field;
  return result;
}

int System::solve(const Load& load, const ComplexVector& field, const Iteration& limits,
                  ComplexVector& current) const {
  ComplexVector residual = field;
  if (current.size() > 0) residual -= apply(load, current);
  if (current.size() == 0 || !(residual.norm() < field.norm())) {
    current.setZero(field.size());
    residual = field;
  }
  const double remaining = residual.norm() / field.norm();
  if (!(remaining > limits.tol)) return 0;
  Banded harmonics = transform.room_for_harmonics();
  const detail::GmresResult result = detail::gmres(
      [&](const ComplexVector& y) { return apply_preconditioned(load, y, harmonics); }, {},
      residual, {limits.tol / remaining, limits.max_iterations, restart});
  if (!(result.residual * remaining <= limits.tol)) {
    throw ConvergenceError(detail::text(
        "the metasurface solve did not converge: the residual is ", result.residual * remaining,
        " after ", result.iterations, " iterations, and ", limits.tol, " is needed. Raise ",
        "max_iterations, or lower the modulation depth: a reactance near zero traps waves"));
  }
  current += precondition(result.x);
  return result.iterations;
}

ComplexMatrix System::impedances(const ComplexMatrix& currents) const {
  // By reciprocity, a current's E_z at a feed is its reaction with that feed's field.
  ComplexMatrix result = bare;
  for (Index feed = 0; feed < result.rows(); ++feed) {
    const ComplexVector field = basis.conjugate(slab_matrix.excitations().col(feed));
    for (Index source = 0; source < result.cols(); ++source) {
      result(feed, source) -= field.dot(currents.col(source));
    }
    result(feed, feed).imag(0);
  }
  return result;
}

}  // namespace apertura::metasurface
