#include "metasurface/basis.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::metasurface {

void require_basis(const char* name, BasisSize size) {
  constexpr Index most = 5000;
  if (size.radial < 2 || size.harmonics < 0 || size.radial > most || size.harmonics > most) {
    detail::fail(name, " is (", size.radial, ", ", size.harmonics, "); give 2 to ", most,
                 " radial functions and 0 to ", most, " harmonics");
  }
}

RadialFunctions::RadialFunctions(Index orders, double cutoff)
    : cutoff_(cutoff), zeros_(detail::bessel_zeros(orders, cutoff)), slopes_(zeros_) {
  detail::parallel_for(this->orders(), 4, [&](Index begin, Index end) {
    for (Index order = begin; order < end; ++order) {
      for (double& slope : slopes_[order]) slope = jn(static_cast<int>(order) + 1, slope);
    }
  });
}

RealMatrix RadialFunctions::values(Index order, const RealVector& rho,
                                   const detail::BesselTable& table) const {
  RealMatrix result(rho.size(), count(order));
  for (Index m = 0; m < result.cols(); ++m) {
    result.col(m) = table(order, zeros_[order][m], rho) * (1 / (std::sqrt(pi) * slopes_[order][m]));
  }
  return result;
}

ComplexMatrix RadialFunctions::transforms(Index order, const ComplexVector& q,
                                          const Complex* bessel) const {
  ComplexMatrix result(q.size(), count(order));
  const ComplexVector squares = q.cwiseProduct(q);
  const auto n = static_cast<double>(order);
  for (Index m = 0; m < result.cols(); ++m) {
    const double z = zeros_[order][m];
    const double scale = z / std::sqrt(pi);
    Complex* column = result.col(m).data();
    // Written out in real parts: the library's complex division is several times slower.
    for (Index i = 0; i < q.size(); ++i) {
      const double re = z * z - squares[i].real();
      const double im = squares[i].imag();
      const double factor = scale / (re * re + im * im);
      column[i] = {(bessel[i].real() * re - bessel[i].imag() * im) * factor,
                   (bessel[i].real() * im + bessel[i].imag() * re) * factor};
    }
    // The pole is removable: next to it, J_n is replaced by its Taylor series.
    for (Index i = 0; i < q.size(); ++i) {
      const Complex h = q[i] - z;
      if (std::abs(h.real()) > 1e-3 || std::abs(h.imag()) > 1e-3) continue;
      const Complex series = 1.0 - h / (2 * z) - h * h * (1 - (n * n + 2) / (z * z)) / 6.0;
      column[i] = scale * slopes_[order][m] * series / (z + q[i]);
    }
  }
  return result;
}

Expansion scalar_expansion(BasisSize size, Index symmetry) {
  Expansion field{RadialFunctions(size.harmonics + 1, cutoff(size))};
  field.harmonics = (field.radial.orders() - 1) / symmetry * symmetry;
  field.runs.resize(field.radial.orders());
  for (Index n = -field.harmonics; n <= field.harmonics; n += symmetry) {
    field.runs[std::abs(n)].push_back({field.size, 0, n, 1});
    field.size += field.radial.count(std::abs(n));
  }
  return field;
}

CurrentBasis::CurrentBasis(BasisSize wanted)
    : Expansion{RadialFunctions(wanted.harmonics + 2, cutoff(wanted)), 2}, offsets_{0} {
  harmonics = radial.orders() - 2;
  runs.resize(radial.orders());
  for (Index l = -harmonics; l <= harmonics; ++l) {
    size += radial.count(std::abs(l + 1)) + radial.count(std::abs(l - 1));
    offsets_.push_back(size);
    runs[std::abs(l + 1)].push_back({offset(l, 0), 0, l, order_sign(l + 1)});
    runs[std::abs(l - 1)].push_back({offset(l, 1), 1, l, order_sign(l - 1)});
  }
}

Index CurrentBasis::offset(Index harmonic, Index component) const {
  const bool is_first = (component == 0) == (harmonic >= 0);
  return offset(harmonic) + (is_first ? 0 : radial.count(std::abs(harmonic) + 1));
}

ComplexVector CurrentBasis::conjugate(const ComplexVector& current) const {
  ComplexVector result(size);
  for (Index order = 0; order < radial.orders(); ++order) {
    const Index count = radial.count(order);
    for (const Run& run : runs[order]) {
      result.segment(offset(-run.harmonic, 1 - run.component), count) =
          order_sign(-order) * current.segment(run.offset, count).conjugate();
    }
  }
  return result;
}

ComplexVector CurrentBasis::convert(const CurrentBasis& other, const ComplexVector& current) const {
  ComplexVector result = ComplexVector::Zero(size);
  for (Index order = 0; order < std::min(radial.orders(), other.radial.orders()); ++order) {
    const Index count = std::min(radial.count(order), other.radial.count(order));
    for (const Run& run : runs[order]) {
      if (std::abs(run.harmonic) > other.harmonics) continue;
      result.segment(run.offset, count) =
          current.segment(other.offset(run.harmonic, run.component), count);
    }
  }
  return result;
}

}  // namespace apertura::metasurface
