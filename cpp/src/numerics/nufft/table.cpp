#include "numerics/nufft/table.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/memory.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {
namespace {

/// Calls visit(first sample, first mode, count) for the modes below zero and for the others.
template <class Visit>
void for_both_halves(Index modes, Index size, const Visit& visit) {
  const Index negative = modes / 2;
  if (negative > 0) visit(size - negative, 0, negative);
  visit(0, negative, modes - negative);
}

Index sample_of_mode(Index mode, Index modes, Index size) {
  return mode < modes / 2 ? size + mode - modes / 2 : mode - modes / 2;
}

void for_each_line(const Table& table, Index count, const std::function<void(Index)>& visit) {
  parallel_for(count, 32768 / table.rows(), [&](Index begin, Index end) {
    for (Index line = begin; line < end; ++line) visit(line);
  });
}

}  // namespace

void pad_to_groups(RealVector& values) {
  if (values.size() % 8 == 0) return;
  values.conservativeResizeLike(RealVector::Zero((values.size() + 7) / 8 * 8));
}

TableLayout::TableLayout(const Sizes& sizes, const WindowShape& window)
    : window_(window), shape_{sizes[0], sizes[1], (sizes[0] + window.width + 8) / 4 * 4} {
  // An odd number of cache lines keeps a column out of one cache set.
  if (shape_.stride % 8 == 0) shape_.stride += 4;
}

Table TableLayout::zeros() const {
  const Index lines = shape_.size_y == 1 ? 1 : shape_.size_y + window_.width() - 1;
  auto table = allocate<Table>(shape_.stride, lines);
  for_each_line(table, table.cols(), [&](Index y) { table.col(y).setZero(); });
  return table;
}

void TableLayout::read(const Table& table, Index count, double* x, double* y,
                       Complex* values) const {
  std::array<Count, 256> offsets;
  APERTURA_DISPATCH(locate)(window_.width(), shape_, count, x, y, offsets.data());
  const auto gather = APERTURA_DISPATCH(gather);
  gather(window_.taps(), shape_, reinterpret_cast<const double*>(table.data()),
         {offsets.data(), x, y, count}, reinterpret_cast<double*>(values));
}

void TableLayout::read_grid(const Table& table, RealVector x, RealVector y, Complex* values) const {
  const Index length = x.size();
  const Index lines = y.size();
  const auto locate_on_axis = [&](RealVector& coordinates, Index period) {
    pad_to_groups(coordinates);
    std::vector<Count> offsets(coordinates.size());
    const auto locate = APERTURA_DISPATCH(locate);
    locate(window_.width(), {period, 1, 0}, coordinates.size(), coordinates.data(), nullptr,
           offsets.data());
    return offsets;
  };
  const std::vector<Count> first_samples = locate_on_axis(x, shape_.size_x);
  const std::vector<Count> first_lines = locate_on_axis(y, shape_.size_y);
  const auto blend_lines = APERTURA_DISPATCH(blend_lines);
  const auto gather = APERTURA_DISPATCH(gather);
  parallel_for(lines, 4096 / length, [&](Index begin, Index end) {
    RealVector line(2 * shape_.stride);
    std::array<double, widest_window> taps{};
    for (Index i = begin; i < end; ++i) {
      for (Index j = 0; j < window_.width(); ++j) taps[j] = window_.value(j, y[i]);
      blend_lines(reinterpret_cast<const double*>(&table(0, first_lines[i])), shape_.stride,
                  taps.data(), window_.width(), line.data());
      gather(window_.taps(), {shape_.size_x, 1, shape_.stride}, line.data(),
             {first_samples.data(), x.data(), nullptr, length},
             reinterpret_cast<double*>(values + i * length));
    }
  });
}

Index Torus::size_for(Index modes, const WindowShape& window) {
  return fast_length(
      static_cast<Index>(std::ceil(window.oversampling * static_cast<double>(modes))));
}

Torus::Torus(const Sizes& modes, const WindowShape& window)
    : TableLayout({size_for(modes[0], window), modes[1] == 1 ? 1 : size_for(modes[1], window)},
                  window),
      modes_(modes) {
  const Sizes sizes{shape().size_x, shape().size_y};
  for (const int axis : {0, 1}) {
    RealVector& corrections = corrections_[axis];
    corrections.resize(modes[axis]);
    const Index middle = modes[axis] / 2;
    for (Index i = 0; i < modes[axis]; ++i) {
      corrections[i] = static_cast<double>(i - middle) / static_cast<double>(sizes[axis]);
    }
    this->window().to_corrections(corrections.data(), modes[axis]);
  }
  if (sizes[1] == 1) corrections_[1].setOnes();
}

Table Torus::from_modes(const Eigen::Ref<const ComplexMatrix>& modes, Sign sign) const {
  const Index size_x = shape().size_x;
  const Index size_y = shape().size_y;
  const Index stride = shape().stride;
  Table table = zeros();
  for_each_line(table, modes_[1], [&](Index j) {
    auto line = table.col(sample_of_mode(j, modes_[1], size_y));
    for_both_halves(modes_[0], size_x, [&](Index at, Index first, Index count) {
      for (Index i = 0; i < count; ++i) {
        line[at + i] = modes(first + i, j) * (corrections_[0][first + i] * corrections_[1][j]);
      }
    });
  });
  for_both_halves(modes_[1], size_y, [&](Index at, Index /*first*/, Index count) {
    fft(table.col(at).data(), {size_x, 1, count, stride}, sign);
  });
  fft(table.data(), {size_y, stride, size_x, 1}, sign);
  for (Index y = 0; y < size_y; ++y) {
    for (Index x = size_x; x < stride; ++x) table(x, y) = table(x - size_x, y);
  }
  for (Index y = size_y; y < table.cols(); ++y) table.col(y) = table.col(y - size_y);
  return table;
}

void Torus::to_modes(Table table, Sign sign, Eigen::Ref<ComplexMatrix> modes) const {
  const Index size_x = shape().size_x;
  const Index size_y = shape().size_y;
  const Index stride = shape().stride;
  for (Index y = table.cols() - 1; y >= size_y; --y) table.col(y - size_y) += table.col(y);
  // Points about the origin leave a run of empty lines in the middle.
  std::vector<char> is_empty(size_y);
  for_each_line(table, size_y, [&](Index y) {
    for (Index x = stride - 1; x >= size_x; --x) table(x - size_x, y) += table(x, y);
    is_empty[y] = (table.col(y).array() == Complex(0)).all() ? 1 : 0;
  });
  Index empty_from = size_y / 2;
  Index empty_to = empty_from;
  while (empty_from > 0 && is_empty[empty_from - 1] != 0) --empty_from;
  while (empty_to < size_y && is_empty[empty_to] != 0) ++empty_to;
  fft(table.data(), {size_x, 1, empty_from, stride}, sign);
  fft(table.data() + empty_to * stride, {size_x, 1, size_y - empty_to, stride}, sign);
  for_both_halves(modes_[0], size_x, [&](Index at, Index /*first*/, Index count) {
    fft(table.data() + at, {size_y, stride, count, 1}, sign);
  });
  for_each_line(table, modes_[1], [&](Index j) {
    const auto line = table.col(sample_of_mode(j, modes_[1], size_y));
    for_both_halves(modes_[0], size_x, [&](Index at, Index first, Index count) {
      for (Index i = 0; i < count; ++i) {
        modes(first + i, j) = line[at + i] * (corrections_[0][first + i] * corrections_[1][j]);
      }
    });
  });
}

}  // namespace apertura::detail
