#include <algorithm>
#include <numeric>

#include "numerics/nufft/table.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {
namespace {

constexpr Index chunk = 256;
constexpr Index tile_width = 32;
constexpr Index tile_height = widest_window;

}  // namespace

TablePoints::TablePoints(const TableLayout& layout, Index count, RealVector x, RealVector y)
    : layout_(&layout), order_(count), offsets_(count), s_x_(count), s_y_(count) {
  const TableShape& shape = layout.shape();
  pad_to_groups(x);
  pad_to_groups(y);
  const Index across = shape.size_x / tile_width + 1;
  const Index tiles = across * (shape.size_y / tile_height + 1);
  std::vector<Count> offsets(x.size());
  std::vector<Index> tile(count);
  const auto locate = APERTURA_DISPATCH(locate);
  parallel_for(count, 32 * chunk, [&](Index begin, Index end) {
    locate(layout.window().width(), shape, end - begin, &x[begin], &y[begin], &offsets[begin]);
    const double per_line = 1 / static_cast<double>(shape.stride);
    for (Index i = begin; i < end; ++i) {
      const auto line = static_cast<Index>((static_cast<double>(offsets[i]) + 0.5) * per_line);
      tile[i] = line / tile_height * across + (offsets[i] - line * shape.stride) / tile_width;
    }
  });

  std::vector<Index> starts(tiles + 1, 0);
  for (Index i = 0; i < count; ++i) ++starts[tile[i] + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  const Index tiles_per_band = shape.size_y == 1 ? 16 : across;
  for (Index t = 0; t < tiles; t += tiles_per_band) band_starts_.push_back(starts[t]);
  band_starts_.push_back(count);
  for (Index i = 0; i < count; ++i) order_[starts[tile[i]]++] = i;
  parallel_for(count, 32 * chunk, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      offsets_[i] = offsets[order_[i]];
      s_x_[i] = x[order_[i]];
      s_y_[i] = y[order_[i]];
    }
  });
}

Stencils TablePoints::stencils(Index begin, Index count) const {
  return {&offsets_[begin], s_x_.data() + begin, s_y_.data() + begin, count};
}

Table TablePoints::spread(const Eigen::Ref<const ComplexVector>& values) const {
  Table table = layout_->zeros();
  const auto scatter = APERTURA_DISPATCH(scatter);
  const auto spread_band = [&](Index band) {
    std::array<Complex, chunk> sorted;
    for (Index first = band_starts_[band]; first < band_starts_[band + 1]; first += chunk) {
      const Index count = std::min(chunk, band_starts_[band + 1] - first);
      for (Index i = 0; i < count; ++i) sorted[i] = values[order_[first + i]];
      scatter(layout_->window().taps(), layout_->shape(), reinterpret_cast<double*>(table.data()),
              stencils(first, count), reinterpret_cast<const double*>(sorted.data()));
      checkpoint();
    }
  };
  const auto bands = static_cast<Index>(band_starts_.size()) - 1;
  const Index grain = 1024 * bands / (values.size() + 1);
  for (const Index parity : {0, 1}) {
    parallel_for((bands + 1 - parity) / 2, grain, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) spread_band(2 * i + parity);
    });
  }
  return table;
}

ComplexVector TablePoints::gather(const Table& table) const {
  ComplexVector values(s_x_.size());
  const auto gather = APERTURA_DISPATCH(gather);
  parallel_for(values.size(), 8 * chunk, [&](Index begin, Index end) {
    std::array<Complex, chunk> sorted;
    for (Index first = begin; first < end; first += chunk) {
      const Index count = std::min(chunk, end - first);
      gather(layout_->window().taps(), layout_->shape(),
             reinterpret_cast<const double*>(table.data()), stencils(first, count),
             reinterpret_cast<double*>(sorted.data()));
      for (Index i = 0; i < count; ++i) values[order_[first + i]] = sorted[i];
    }
  });
  return values;
}

}  // namespace apertura::detail
