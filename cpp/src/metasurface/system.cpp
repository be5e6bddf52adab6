#include "metasurface/system.hpp"

#include <algorithm>

#include "apertura/core/errors.hpp"
#include "metasurface/product_kernel.hpp"
#include "numerics/blas.hpp"
#include "numerics/check.hpp"
#include "numerics/fft.hpp"
#include "numerics/krylov.hpp"
#include "numerics/parallel.hpp"

namespace apertura::metasurface {
namespace {

using detail::Op;
using detail::tile_size;
constexpr int restart = 300;

Index padded(Index count) { return (count + tile_size - 1) / tile_size * tile_size; }

/// The layout of symmetric_product.
RealVector pack_symmetric(const ComplexMatrix& matrix) {
  const Index size = padded(matrix.rows());
  RealVector packed = RealVector::Zero(size * (size + tile_size));
  double* entries = packed.data();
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
  return packed;
}

BasisSize affordable(BasisSize size, Index feeds) {
  detail::require_memory(System::bytes(size, feeds),
                         detail::text("a metasurface basis of ", size.radial,
                                      " radial functions and ", size.harmonics, " harmonics"));
  return size;
}

}  // namespace

void apply_load(const Load& load, ComplexMatrix& current) {
  const Index radii = load.isotropic.rows();
  detail::parallel_for(current.cols(), 16, [&](Index begin, Index end) {
    for (Index angle = begin; angle < end; ++angle) {
      Complex* first = current.col(angle).data();
      Complex* second = first + radii;
      for (Index i = 0; i < radii; ++i) {
        const double x = load.isotropic(i, angle);
        const Complex w = load.anisotropic(i, angle);
        const Complex a = first[i];
        const Complex b = second[i];
        const Complex turned_a(-a.imag(), a.real());
        const Complex turned_b(-b.imag(), b.real());
        first[i] = x * turned_a + w.real() * turned_b - w.imag() * b;
        second[i] = x * turned_b + w.real() * turned_a + w.imag() * a;
      }
    }
  });
}

void require_dense_room(const CurrentBasis& basis) {
  const auto unknowns = static_cast<double>(basis.size);
  detail::require_memory(16 * unknowns * unknowns,
                         detail::text("a dense matrix of ", basis.size, " unknowns"));
}

System::System(const Slab& slab, std::vector<Dipole> dipoles, BasisSize size, double reference,
               Index symmetry)
    : slab(slab),
      feeds(std::move(dipoles)),
      reference(reference),
      basis(affordable(size, static_cast<Index>(feeds.size()))),
      grid(basis.shape(), symmetry),
      transform(basis, grid),
      slab_matrix(slab, basis, feeds),
      bare(bare_impedances(slab, feeds, basis.radial.cutoff())),
      inverses_(basis.harmonics + 1) {
  detail::parallel_for(basis.harmonics + 1, 1, [&](Index harmonic, Index /*end*/) {
    ComplexMatrix block = slab_matrix.block(harmonic);
    block.diagonal().array() += j * reference;
    ComplexMatrix inverse = ComplexMatrix::Identity(block.rows(), block.cols());
    detail::Lu(std::move(block)).solve_in_place(inverse);
    inverses_[harmonic] = pack_symmetric(inverse);
  });
}

double System::bytes(BasisSize size, Index feeds) {
  const double limit = cutoff(size);
  const double radii = 0.75 * limit + 16;
  const double harmonics = std::min(static_cast<double>(size.harmonics) + 2, limit);
  double total = 0;
  for (Index n = 0; static_cast<double>(n) < harmonics; ++n) {
    // The number of zeros of J_n below the cutoff, from the phase of its Debye expansion.
    const double ratio = static_cast<double>(n) / limit;
    const double count = limit / pi * (std::sqrt(1 - ratio * ratio) - ratio * std::acos(ratio)) + 8;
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
  Load load{RealMatrix(radii, angles), ComplexMatrix(radii, angles)};
  for (Index i = 0; i < rho.size(); ++i) {
    load.isotropic(i / angles, i % angles) =
        (x.rho_rho[i] + x.phi_phi[i]) / (2 * free_space_impedance) - reference;
    load.anisotropic(i / angles, i % angles) =
        Complex((x.rho_rho[i] - x.phi_phi[i]) / 2, x.rho_phi[i]) / free_space_impedance;
  }
  return load;
}

ComplexVector System::apply_sheet(const Load& load, const ComplexVector& current,
                                  ComplexMatrix& values) const {
  transform.to_grid(current, values);
  apply_load(load, values);
  return transform.project(values);
}

ComplexVector System::apply(const Load& load, const ComplexVector& current) const {
  ComplexMatrix values;
  return slab_matrix.apply(current) + (j * reference) * current +
         apply_sheet(load, current, values);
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
      product(inverses_[harmonic].data(), size / tile_size, in.data(), out.data(),
              memory.data() + 8 * size);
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
                                           ComplexMatrix& values) const {
  ComplexVector result = apply_sheet(load, precondition(field), values);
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
  ComplexMatrix values;
  const detail::GmresResult result =
      detail::gmres([&](const ComplexVector& y) { return apply_preconditioned(load, y, values); },
                    {}, residual, {limits.tol / remaining, limits.max_iterations, restart});
  if (!(result.residual * remaining <= limits.tol)) {
    throw ConvergenceError(detail::text(
        "the metasurface solve did not converge: the residual is ", result.residual * remaining,
        " after ", result.iterations, " iterations, and ", limits.tol, " is needed. Raise ",
        "max_iterations, or lower the modulation depth: a reactance near zero traps waves"));
  }
  current += precondition(result.x);
  return result.iterations;
}

ComplexMatrix System::solve_dense(const Load& load) const {
  require_dense_room(basis);
  // The harmonics of the entries of P between like components, from 1 to 0, and from 0 to 1.
  ComplexMatrix entries[] = {load.isotropic, load.anisotropic, load.anisotropic.conjugate()};
  for (ComplexMatrix& entry : entries) {
    detail::fft(entry.data(), {entry.cols(), entry.rows(), entry.rows(), 1}, detail::Sign::minus);
  }
  const detail::BesselTable bessel = basis.radial.table();
  std::vector<RealMatrix> values;
  values.reserve(basis.radial.orders());
  for (Index order = 0; order < basis.radial.orders(); ++order) {
    values.push_back(basis.radial.values(order, grid.radii, bessel));
  }
  ComplexMatrix matrix(basis.size, basis.size);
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
        slab_matrix.block(std::abs(l));
  }
  matrix.diagonal().array() += j * reference;
  ComplexMatrix currents = slab_matrix.excitations();
  detail::Lu(std::move(matrix)).solve_in_place(currents);
  return currents;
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

double System::inverse_entries() const {
  double entries = 0;
  for (const RealVector& inverse : inverses_) entries += static_cast<double>(inverse.size());
  return entries;
}

}  // namespace apertura::metasurface
