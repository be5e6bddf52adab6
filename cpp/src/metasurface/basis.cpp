#include "metasurface/basis.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::metasurface {

double radial_count(BasisSize size, Index order) {
  // From the phase of the Debye expansion of J_order at the cutoff.
  const double ratio = std::min(1.0, static_cast<double>(order) / cutoff(size));
  return cutoff(size) / pi * (std::sqrt(1 - ratio * ratio) - ratio * std::acos(ratio));
}

void require_basis(const char* name, BasisSize size) {
  constexpr Index most = 5000;
  if (size.radial < 2 || size.harmonics < 0 || size.radial > most || size.harmonics > most) {
    detail::fail(name, " is (", size.radial, ", ", size.harmonics, "); give 2 to ", most,
                 " radial functions and 0 to ", most, " harmonics");
  }
}

void require_symmetry(Index symmetry) {
  if (symmetry < 1 || symmetry > 360)
    detail::fail("symmetry must be from 1 to 360, got ", symmetry);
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
  // In separate real parts: the library's complex division is slow and does not vectorise.
  const Eigen::ArrayXd square_re = q.array().square().real();
  const Eigen::ArrayXd square_im = q.array().square().imag();
  const Eigen::ArrayXd bessel_re = ComplexVector::Map(bessel, q.size()).real();
  const Eigen::ArrayXd bessel_im = ComplexVector::Map(bessel, q.size()).imag();
  const RealVector& zeros = zeros_[order];
  for (Index m = 0; m < result.cols(); ++m) {
    const double squared = zeros[m] * zeros[m];
    const double scale = zeros[m] / std::sqrt(pi);
    auto* column = reinterpret_cast<double*>(result.col(m).data());
#pragma omp simd
    for (Index i = 0; i < square_re.size(); ++i) {
      const double re = squared - square_re[i];
      const double im = square_im[i];
      const double factor = scale / (re * re + im * im);
      column[2 * i] = (bessel_re[i] * re - bessel_im[i] * im) * factor;
      column[2 * i + 1] = (bessel_re[i] * im + bessel_im[i] * re) * factor;
    }
  }
  // The poles are removable: next to one, J_n is replaced by its Taylor series.
  constexpr double near = 1e-3;
  const auto n = static_cast<double>(order);
  for (Index i = 0; i < q.size(); ++i) {
    const Index m =
        std::lower_bound(zeros.begin(), zeros.end(), q[i].real() - near) - zeros.begin();
    if (m == zeros.size() || std::norm(q[i] - zeros[m]) > near * near) continue;
    const double z = zeros[m];
    const Complex h = q[i] - z;
    const Complex series = 1.0 - h / (2 * z) - h * h * (1 - (n * n + 2) / (z * z)) / 6.0;
    result(i, m) = z / std::sqrt(pi) * slopes_[order][m] * series / (z + q[i]);
  }
  return result;
}

Expansion scalar_expansion(BasisSize size, Index symmetry) {
  Expansion field{RadialFunctions(size.harmonics + 1, cutoff(size))};
  field.harmonics = (field.radial.orders() - 1) / symmetry * symmetry;
  field.symmetry = symmetry;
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

ComplexVector CurrentBasis::rotate(ComplexVector current, double angle) const {
  for (Index l = -harmonics; l <= harmonics; ++l) {
    current.segment(offset(l), length(l)) *= std::polar(1.0, -static_cast<double>(l) * angle);
  }
  return current;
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
