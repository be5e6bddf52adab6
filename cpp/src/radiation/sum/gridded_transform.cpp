// Points anywhere. Per layer, spreading and an FFT give the sum on an even grid of direction
// cosines, with the weights corrected beforehand for the window that then reads that grid.
#include <cmath>

#include "numerics/parallel.hpp"
#include "radiation/sum/cost.hpp"
#include "radiation/sum/layers.hpp"
#include "radiation/sum/plane_map.hpp"

namespace apertura::detail {
namespace {

/// Shares of the tolerance: per flattened axis, for the layers, and per axis for the two windows.
constexpr double flat_share = 0.1;
constexpr double depth_share = 0.2;
constexpr double read_share = 0.22;
constexpr double spread_share = 0.08;
constexpr std::size_t most_exact_layers = 256;

double flat_slack(const Sources& sources, double tol) { return flat_share * tol / sources.k(); }

/// The grid of direction cosines along one axis of the box.
struct Axis {
  Axis(const Sources& sources, int index, const WindowShape& read, double tol) {
    const double half_size = sources.cloud->geometry().half_size[index];
    if (index == 1 && half_size <= flat_slack(sources, tol)) return;
    density = std::max(1e-3, read.oversampling * sources.k() * half_size / pi);
    middle = std::ceil(density + static_cast<double>(read.width) / 2);
  }

  double size() const { return 2 * middle + 1; }

  /// Samples per unit of direction cosine; 0 for an axis that is left out.
  double density = 0;
  double middle = 0;
};

Layers make_layers(const Sources& sources, const Recipe& recipe) {
  if (recipe.depth.width > 0) return {sources, recipe.depth};
  const double slack = flat_slack(sources, recipe.tol);
  return {
      *sources.cloud,
      distinct_heights(*sources.cloud, slack, most_exact_layers).value_or(std::vector<double>())};
}

class GriddedTransform : public TwoWayTransform {
 public:
  GriddedTransform(const Sources& sources, const Recipe& recipe)
      : axes_{Axis(sources, 0, recipe.read, recipe.tol), Axis(sources, 1, recipe.read, recipe.tol)},
        sizes_{static_cast<Index>(axes_[0].size()), static_cast<Index>(axes_[1].size())},
        samples_(sizes_, recipe.read),
        torus_(sizes_, recipe.spread),
        layers_(make_layers(sources, recipe)) {
    const Geometry& box = sources.cloud->geometry();
    place_points(sources);
    map_.x = box.axes.col(0) * axes_[0].density;
    map_.y = box.axes.col(1) * axes_[1].density;
    map_.x0 = axes_[0].middle;
    map_.y0 = axes_[1].middle;
    map_.phase = sources.k() * box.centre;
    phase_per_height_ = sources.k() * box.axes.col(2);
    map_.depth_window = layers_.window();
    map_.depth = phase_per_height_ * (layers_.pitch() / (2 * pi));
    // Where most points are in most layers, one sorted set serves all of them.
    if (4 * layers_.count() <= 5 * layers_.layers_per_point()) {
      all_points_.emplace(torus_, corrections_.size(), coordinates_[0], coordinates_[1]);
    }
  }

  std::unique_ptr<Prepared> prepare(const ConstColumn& weights) const override {
    auto stack = std::make_unique<Stack>(*this);
    const ComplexVector sorted = corrected(weights);
    for (Index layer = 0; layer < layers_.count(); ++layer) {
      stack->tables.push_back(tabulate(sorted, layer));
    }
    return stack;
  }

  /// Holds one layer at a time.
  void evaluate(const Weights& weights, const Directions& directions, Values values,
                bool by_column) const override {
    for_each_column(weights.cols(), by_column, [&](Index c) {
      const ComplexVector sorted = corrected(weights.col(c));
      for (Index layer = 0; layer < layers_.count(); ++layer) {
        map_of(layer).read(samples_, tabulate(sorted, layer), directions, layer > 0, values.col(c));
      }
    });
  }

  void adjoint(const ConstColumn& values, const Directions& directions,
               Column weights) const override {
    weights.setZero();
    for (Index layer = 0; layer < layers_.count(); ++layer) {
      const Layers::Range range = members(layer);
      const Table table = torus_.from_modes(
          map_of(layer).spread(samples_, directions, values).topLeftCorner(sizes_[0], sizes_[1]),
          Sign::minus);
      const ComplexVector part =
          all_points_ ? all_points_->gather(table) : points_in(range).gather(table);
      for (Index i = 0; i < range.count; ++i) {
        const Index place = range.begin + i;
        weights[layers_.order()[place]] +=
            part[i] * (corrections_[place] * layers_.share(place, layer));
      }
    }
  }

 private:
  struct Stack : Prepared {
    explicit Stack(const GriddedTransform& owner) : owner(owner) {}
    void read(const Directions& directions, Column values) const override {
      for (Index layer = 0; layer < owner.layers_.count(); ++layer) {
        owner.map_of(layer).read(owner.samples_, tables[layer], directions, layer > 0, values);
      }
    }
    const GriddedTransform& owner;
    std::vector<Table> tables;
  };

  void place_points(const Sources& sources) {
    const Positions& points = sources.cloud->positions();
    const Geometry& box = sources.cloud->geometry();
    const Sizes periods{torus_.shape().size_x, torus_.shape().size_y};
    corrections_.setOnes(points.rows());
    for (RealVector& coordinate : coordinates_) coordinate.setZero(points.rows());
    parallel_for(points.rows(), 4096, [&](Index begin, Index end) {
      RealVector cycles(end - begin);
      for (int axis = 0; axis < (sizes_[1] > 1 ? 2 : 1); ++axis) {
        const Vector3 along = box.axes.col(axis) * (sources.k() / (2 * pi * axes_[axis].density));
        for (Index i = begin; i < end; ++i) {
          cycles[i - begin] = (points.row(layers_.order()[i]).transpose() - box.centre).dot(along);
        }
        coordinates_[axis].segment(begin, end - begin) = cycles * periods[axis];
        samples_.window().to_corrections(cycles.data(), end - begin);
        corrections_.segment(begin, end - begin).array() *= cycles.array();
      }
    });
  }

  ComplexVector corrected(const ConstColumn& weights) const {
    ComplexVector sorted(weights.size());
    for (Index i = 0; i < sorted.size(); ++i) {
      sorted[i] = weights[layers_.order()[i]] * corrections_[i];
    }
    return sorted;
  }

  Layers::Range members(Index layer) const {
    return all_points_ ? Layers::Range{0, corrections_.size()} : layers_.members(layer);
  }

  TablePoints points_in(const Layers::Range& range) const {
    return {torus_, range.count, coordinates_[0].segment(range.begin, range.count),
            coordinates_[1].segment(range.begin, range.count)};
  }

  Table tabulate(const ComplexVector& sorted, Index layer) const {
    checkpoint();
    const Layers::Range range = members(layer);
    ComplexVector part(range.count);
    parallel_for(range.count, 8192, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        part[i] = sorted[range.begin + i] * layers_.share(range.begin + i, layer);
      }
    });
    Table table = samples_.zeros();
    torus_.to_modes(all_points_ ? all_points_->spread(part) : points_in(range).spread(part),
                    Sign::plus, table.topLeftCorner(sizes_[0], sizes_[1]));
    return table;
  }

  PlaneMap map_of(Index layer) const {
    PlaneMap map = map_;
    map.phase += layers_.height(layer) * phase_per_height_;
    return map;
  }

  std::array<Axis, 2> axes_;
  Sizes sizes_;
  TableLayout samples_;
  Torus torus_;
  Layers layers_;
  /// In the order of the layers.
  std::array<RealVector, 2> coordinates_;
  RealVector corrections_;
  std::optional<TablePoints> all_points_;
  PlaneMap map_;
  Vector3 phase_per_height_;
};

/// The fixed part includes what threads would save on a larger job.
double plan_time(double points) { return 8 * cost::window() + points * (40 + cost::sort()); }

/// A bound that is quick to find: the search for windows can take longer than a small sum.
double least_time(const Request& request, double layers, double per_point) {
  const auto points = static_cast<double>(request.sources.cloud->size());
  const auto count = static_cast<double>(request.directions.size());
  const auto columns = static_cast<double>(request.columns);
  const auto width = static_cast<Index>(1 - std::log10(request.tol));
  const Vector3 size = request.sources.cloud->high() - request.sources.cloud->low();
  const bool is_line = (size.array() > 0).count() < 2;
  const cost::Grid grid{3 * size.maxCoeff() / wavelength(request.sources.frequency) + 30,
                        is_line ? 1.0 : 30.0};
  const double setup =
      layers * cost::fft(grid, 1, 1) + points * per_point * cost::spread(grid, width);
  // The tables are larger than this, and the spreading window is wider: at least twice the time.
  return 2 * request.setup_share * (plan_time(points) + columns * setup) +
         columns * layers * count * cost::read({30, grid.lines}, width, false);
}

/// The best pair of windows for a given stack of layers.
Estimate estimate_stack(const Request& request, const WindowShape& depth, double layers) {
  const Sources& sources = request.sources;
  const auto points = static_cast<double>(sources.cloud->size());
  const auto count = static_cast<double>(request.directions.size());
  const double per_point = std::max(1.0, static_cast<double>(depth.width));
  const double tol = request.tol / depth.amplification;
  Estimate best;
  for (const WindowShape& read : WindowShape::all(read_share * tol)) {
    const cost::Grid coarse{Axis(sources, 0, read, request.tol).size(),
                            Axis(sources, 1, read, request.tol).size()};
    const auto over_axes = [&](double x) { return coarse.lines > 1 ? x * x : x; };
    const double growth = over_axes(read.amplification);
    const double visit = request.is_adjoint
                             ? cost::sort() + 7 + cost::spread(coarse, read.width)
                             : cost::read(coarse, read.width, !request.directions.is_grid());
    const double reading = layers * count * (visit + (depth.width > 0 ? 5 : 0));
    if (static_cast<double>(request.columns) * reading > best.time) continue;
    for (const WindowShape& spread : WindowShape::all(spread_share * tol / growth)) {
      if (!survives_rounding(growth * over_axes(spread.amplification), tol)) continue;
      const double stretch = 1.04 * spread.oversampling;  // up to the next fast length
      const cost::Grid fine{coarse.length * stretch, coarse.lines > 1 ? coarse.lines * stretch : 1};
      const double filled = std::min(1.0, 1 / read.oversampling + 16 / fine.lines);
      const bool sorts_again = 4 * layers > 5 * per_point;
      const double setup =
          layers * (cost::fft(fine, filled, 1 / stretch) + 0.5 * cost::copy(fine) +
                    2 * cost::copy(coarse)) +
          points * per_point *
              (cost::spread(fine, spread.width) + (sorts_again ? cost::sort() : 0) + 6);
      const auto columns = static_cast<double>(request.columns);
      best.consider(
          {{SumMethod::gridded, request.tol, read, spread, depth},
           request.setup_share * (plan_time(points) + columns * setup) + columns * reading,
           fine.bytes() + coarse.bytes(),
           layers * coarse.bytes()},
          request);
    }
  }
  return best;
}

}  // namespace

Estimate estimate_gridded(const Request& request, double time_to_beat) {
  const Sources& sources = request.sources;
  if (least_time(request, 1, 1) >= time_to_beat) return {};
  const auto heights =
      distinct_heights(*sources.cloud, flat_slack(sources, request.tol), most_exact_layers);
  Estimate best;
  const auto consider = [&](const WindowShape& depth, double layers) {
    const double per_point = std::max(1.0, static_cast<double>(depth.width));
    if (least_time(request, layers, per_point) >= std::min(time_to_beat, best.time)) return;
    best.consider(estimate_stack(request, depth, layers), request);
  };
  if (heights) consider({}, static_cast<double>(heights->size()));
  if (heights && heights->size() <= 3) return best;

  // Each layer costs an FFT and a pass over the directions, and each tap a pass over the points.
  const double points_per_direction =
      static_cast<double>(sources.cloud->size()) /
      (static_cast<double>(request.directions.size()) +
       std::pow(sources.k() * sources.cloud->geometry().half_size.x(), 2));
  std::optional<WindowShape> depth;
  double least = HUGE_VAL;
  for (const WindowShape& window : WindowShape::all(depth_share * request.tol)) {
    const double work = Layers::count_for(sources, window) +
                        static_cast<double>(window.width) * points_per_direction;
    if (work < least && window.amplification < 8) {
      least = work;
      depth = window;
    }
  }
  if (depth) consider(*depth, Layers::count_for(sources, *depth));
  return best;
}

std::shared_ptr<const TwoWayTransform> make_gridded(const Sources& sources, const Recipe& recipe) {
  return std::make_shared<GriddedTransform>(sources, recipe);
}

}  // namespace apertura::detail
