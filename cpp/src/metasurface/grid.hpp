// The polar grid on which the sheet multiplies the current, and the way there and back.
#pragma once

#include "metasurface/band_kernel.hpp"
#include "metasurface/basis.hpp"
#include "metasurface/product_kernel.hpp"
#include "numerics/fft.hpp"
#include "numerics/memory.hpp"

namespace apertura::metasurface {

/// Complex values with a row per radius, stored by bands of one SIMD vector of radii. A band holds
/// a vector of real parts and one of imaginary parts for each column. It fits in the cache, so the
/// FFTs and the products between them pass through main memory only once.
class Banded {
 public:
  /// The values are not initialised.
  Banded(Index bands, Index columns)
      : bands_(bands), columns_(columns), values_(detail::allocate<RealVector>(bands * stride())) {}
  explicit Banded(const ComplexMatrix& matrix);

  ComplexMatrix matrix() const;
  void set_zero() { values_.setZero(); }

  Index stride() const { return 2 * width_ * columns_; }
  double* band(Index index) { return values_.data() + index * stride(); }
  const double* band(Index index) const { return values_.data() + index * stride(); }

 private:
  Index width_ = detail::simd_width();
  Index bands_;
  Index columns_;
  RealVector values_;
};

/// Gauss radii times equally spaced angles. It integrates the product of three fields of a basis.
/// Values on it have a column per component and angle.
class PolarGrid {
 public:
  /// The grid repeats `symmetry` times around the axis.
  PolarGrid(BasisSize size, Index symmetry);

  Index bands() const { return radii.size() / detail::simd_width(); }
  /// Calls `body` for each band in parallel, with room for one band of so many components.
  void for_each_band(Index components, const std::function<void(Index, double*)>& body) const;
  /// The doubles in one band of one component.
  Index ring_size() const { return 2 * detail::simd_width() * angles; }
  /// The FFT of those over the angles.
  void fft_ring(double* ring, detail::Sign sign) const;

  const Index angles;
  RealVector radii;
  /// The area that a point at each radius stands for.
  RealVector areas;

 private:
#ifdef APERTURA_POCKETFFT
  detail::FftPlan plan_{static_cast<std::size_t>(angles)};
#endif
};

/// Between coefficients and the grid lie the harmonics at each radius: a Banded with a column per
/// component and harmonic. Loops keep one, and work on each band between the two FFTs.
class GridTransform {
 public:
  /// Both arguments must outlive the object.
  GridTransform(const Expansion& expansion, const PolarGrid& grid);

  Banded to_grid(const ComplexVector& coefficients) const;
  /// The projection on each function, which is also the adjoint.
  ComplexVector project(const Banded& values) const;

  Banded room_for_harmonics() const;
  /// The two halves of to_grid(), the second for one band.
  void to_harmonics(const ComplexVector& coefficients, Banded& harmonics) const;
  void to_angles(const Banded& harmonics, Index band, double* values) const;
  /// The two halves of project(). The first destroys `values`.
  void from_angles(double* values, Index band, Banded& harmonics) const;
  ComplexVector from_harmonics(const Banded& harmonics) const;
  /// from_harmonics() and then to_harmonics() for several fields, in one pass over the tables.
  /// Returns the squared norm of all the coefficients.
  double keep_projections(std::vector<Banded>& fields) const;

  /// The size of the radial tables.
  double table_entries() const { return static_cast<double>(values_.size()); }

 private:
  struct Order {
    std::vector<detail::Count> firsts;
    detail::RadialTable table{};
    detail::RunPlaces places{};
  };

  void tabulate();
  /// Calls `body` for each order in use in parallel, with room for its coefficients.
  void for_each_order(const std::function<void(Index, double*)>& body) const;

  const Expansion& expansion_;
  const PolarGrid& grid_;
  /// The place of each harmonic in an FFT over the angles.
  std::vector<detail::Count> columns_;
  std::vector<Order> orders_;
  RealVector values_;
};

}  // namespace apertura::metasurface
