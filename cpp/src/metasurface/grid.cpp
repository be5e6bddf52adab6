#include "metasurface/grid.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/parallel.hpp"
#include "numerics/quadrature.hpp"

namespace apertura::metasurface {
namespace {

/// The coefficients of one order, as the kernels take them.
using Bundle = Eigen::Map<Eigen::Matrix<Complex, detail::most_runs, Eigen::Dynamic>>;

/// Below this argument |J_order| < 1e-18, by Kapteyn's inequality.
double negligible_argument(Index order) {
  const auto n = static_cast<double>(order);
  double ratio = 0;
  for (int halvings = 1; halvings < 20; ++halvings) {
    const double trial = ratio + std::ldexp(1.0, -halvings);
    const double root = std::sqrt(1 - trial * trial);
    if (n * (root + std::log(trial / (1 + root))) < std::log(1e-18)) ratio = trial;
  }
  return ratio * n;
}

}  // namespace

Banded::Banded(const ComplexMatrix& matrix)
    : Banded(matrix.rows() / detail::simd_width(), matrix.cols()) {
  double* to = values_.data();
  for (Index row = 0; row < matrix.rows(); row += width_) {
    for (Index column = 0; column < columns_; ++column, to += 2 * width_) {
      for (Index i = 0; i < width_; ++i) {
        to[i] = matrix(row + i, column).real();
        to[width_ + i] = matrix(row + i, column).imag();
      }
    }
  }
}

ComplexMatrix Banded::matrix() const {
  ComplexMatrix result(bands_ * width_, columns_);
  const double* from = values_.data();
  for (Index row = 0; row < result.rows(); row += width_) {
    for (Index column = 0; column < columns_; ++column, from += 2 * width_) {
      for (Index i = 0; i < width_; ++i) result(row + i, column) = {from[i], from[width_ + i]};
    }
  }
  return result;
}

PolarGrid::PolarGrid(BasisSize size, Index symmetry)
    : angles(symmetry * detail::fast_length((3 * size.harmonics + 7) / symmetry + 1)) {
  // A Gauss rule on (0, 1) needs a point for every four radians of phase. Whole bands of the widest
  // vectors give every processor the same grid.
  const Index count = (static_cast<Index>(0.75 * cutoff(size)) + 15) / 8 * 8;
  const detail::Rule rule = detail::gauss_legendre(count, 0, 1);
  radii = rule.nodes;
  areas = rule.weights.cwiseProduct(radii) * (2 * pi / static_cast<double>(angles));
}

void PolarGrid::for_each_band(Index components,
                              const std::function<void(Index, double*)>& body) const {
  detail::parallel_for(bands(), 2, [&](Index begin, Index end) {
    RealVector room(components * ring_size());
    for (Index band = begin; band < end; ++band) body(band, room.data());
  });
}

void PolarGrid::fft_ring(double* ring, detail::Sign sign) const {
#ifdef APERTURA_POCKETFFT
  APERTURA_DISPATCH(fft_ring)(plan_, ring, sign == detail::Sign::minus);
#else
  const Index width = detail::simd_width();
  auto parts = RealMatrix::Map(ring, 2 * width, angles);
  ComplexMatrix values(width, angles);
  values.real() = parts.topRows(width);
  values.imag() = parts.bottomRows(width);
  detail::fft(values.data(), {angles, width, width, 1}, sign);
  parts << values.real(), values.imag();
#endif
}

GridTransform::GridTransform(const Expansion& expansion, const PolarGrid& grid)
    : expansion_(expansion), grid_(grid), orders_(expansion.radial.orders()) {
  for (Index l = -expansion.harmonics; l <= expansion.harmonics; l += expansion.symmetry) {
    columns_.push_back((l + grid.angles) % grid.angles);
  }
  const auto count = static_cast<Index>(columns_.size());
  const Index per_column = 2 * detail::simd_width();
  for (Index order = 0; order < expansion.radial.orders(); ++order) {
    detail::RunPlaces& places = orders_[order].places;
    places.stride = expansion.components * count * per_column;
    for (const Run& run : expansion.runs[order]) {
      const Index slot = (run.harmonic + expansion.harmonics) / expansion.symmetry;
      places.offsets[places.count++] = (run.component * count + slot) * per_column;
    }
  }
  tabulate();
}

void GridTransform::tabulate() {
  const RadialFunctions& radial = expansion_.radial;
  const Index width = detail::simd_width();
  std::vector<Index> starts{0};
  for (Index order = 0; order < radial.orders(); ++order) {
    const RealVector& zeros = radial.zeros(order);
    const double least = negligible_argument(order);
    Index entries = 0;
    for (Index band = 0; band < grid_.bands() && orders_[order].places.count > 0; ++band) {
      const double radius = grid_.radii.segment(band * width, width).maxCoeff();
      orders_[order].firsts.push_back((radius * zeros.array() < least).count());
      entries += width * (zeros.size() - orders_[order].firsts.back());
    }
    starts.push_back(starts.back() + entries);
  }
  values_ = detail::allocate<RealVector>(starts.back());
  const detail::BesselTable bessel = radial.table();
  for_each_order([&](Index order, double* /*room*/) {
    const RealMatrix values = radial.values(order, grid_.radii, bessel);
    Order& entry = orders_[order];
    double* to = values_.data() + starts[order];
    entry.table = {to, entry.firsts.data(), grid_.bands(), values.cols()};
    for (Index band = 0; band < grid_.bands(); ++band) {
      for (Index m = entry.firsts[band]; m < values.cols(); ++m) {
        to = std::copy_n(&values(band * width, m), width, to);
      }
    }
  });
}

void GridTransform::for_each_order(const std::function<void(Index, double*)>& body) const {
  detail::parallel_for(expansion_.radial.orders(), 4, [&](Index begin, Index end) {
    RealVector room(2 * detail::most_runs * expansion_.radial.count(begin));
    room.setZero();
    for (Index order = begin; order < end; ++order) {
      if (!expansion_.runs[order].empty()) body(order, room.data());
    }
  });
}

Banded GridTransform::room_for_harmonics() const {
  return {grid_.bands(), expansion_.components * static_cast<Index>(columns_.size())};
}

void GridTransform::to_harmonics(const ComplexVector& coefficients, Banded& harmonics) const {
  for_each_order([&](Index order, double* room) {
    const Order& entry = orders_[order];
    Bundle bundle(reinterpret_cast<Complex*>(room), detail::most_runs, entry.table.functions);
    Index row = 0;
    for (const Run& run : expansion_.runs[order]) {
      bundle.row(row++) = run.sign * coefficients.segment(run.offset, bundle.cols());
    }
    APERTURA_DISPATCH(sum_radial)(entry.table, room, entry.places, harmonics.band(0));
  });
}

ComplexVector GridTransform::from_harmonics(const Banded& harmonics) const {
  ComplexVector coefficients(expansion_.size);
  for_each_order([&](Index order, double* room) {
    const Order& entry = orders_[order];
    APERTURA_DISPATCH(project_radial)(entry.table, harmonics.band(0), entry.places, room);
    const Bundle bundle(reinterpret_cast<Complex*>(room), detail::most_runs, entry.table.functions);
    Index row = 0;
    for (const Run& run : expansion_.runs[order]) {
      coefficients.segment(run.offset, bundle.cols()) = run.sign * bundle.row(row++);
    }
  });
  return coefficients;
}

double GridTransform::keep_projections(std::vector<Banded>& fields) const {
  RealVector squares = RealVector::Zero(expansion_.radial.orders());
  for_each_order([&](Index order, double* room) {
    const Order& entry = orders_[order];
    const auto bundle = RealVector::Map(room, 2 * detail::most_runs * entry.table.functions);
    for (Banded& field : fields) {
      APERTURA_DISPATCH(project_radial)(entry.table, field.band(0), entry.places, room);
      squares[order] += bundle.squaredNorm();
      APERTURA_DISPATCH(sum_radial)(entry.table, room, entry.places, field.band(0));
    }
  });
  return squares.sum();
}

void GridTransform::to_angles(const Banded& harmonics, Index band, double* values) const {
  const Index step = harmonics.stride() / expansion_.components;
  for (Index component = 0; component < expansion_.components; ++component) {
    double* ring = values + component * grid_.ring_size();
    APERTURA_DISPATCH(spread_harmonics)
    (harmonics.band(band) + component * step, columns_.data(), static_cast<Index>(columns_.size()),
     grid_.angles, ring);
    grid_.fft_ring(ring, detail::Sign::plus);
  }
}

void GridTransform::from_angles(double* values, Index band, Banded& harmonics) const {
  const Index step = harmonics.stride() / expansion_.components;
  for (Index component = 0; component < expansion_.components; ++component) {
    double* ring = values + component * grid_.ring_size();
    grid_.fft_ring(ring, detail::Sign::minus);
    APERTURA_DISPATCH(gather_harmonics)
    (ring, columns_.data(), static_cast<Index>(columns_.size()),
     &grid_.areas[band * detail::simd_width()], harmonics.band(band) + component * step);
  }
}

Banded GridTransform::to_grid(const ComplexVector& coefficients) const {
  Banded harmonics = room_for_harmonics();
  to_harmonics(coefficients, harmonics);
  Banded values(grid_.bands(), expansion_.components * grid_.angles);
  grid_.for_each_band(
      0, [&](Index band, double* /*room*/) { to_angles(harmonics, band, values.band(band)); });
  return values;
}

ComplexVector GridTransform::project(const Banded& values) const {
  Banded harmonics = room_for_harmonics();
  grid_.for_each_band(expansion_.components, [&](Index band, double* room) {
    std::copy_n(values.band(band), values.stride(), room);
    from_angles(room, band, harmonics);
  });
  return from_harmonics(harmonics);
}

}  // namespace apertura::metasurface
