#include "radiation/sum/summation.hpp"

#include <algorithm>

#include "numerics/check.hpp"
#include "numerics/parallel.hpp"
#include "radiation/sum/cost.hpp"
#include "radiation/sum/direct.hpp"
#include "radiation/sum/symmetry.hpp"

namespace apertura::detail {
namespace {

/// Set-up that is kept is taken to serve this many calls.
constexpr double expected_uses = 4;
constexpr double most_kept_bytes = 2.5e8;
constexpr std::size_t most_kept_recipes = 4;

std::shared_ptr<const Transform> make_transform(const Sources& sources, const Recipe& recipe) {
  if (recipe.method == SumMethod::lattice) return make_lattice(sources, recipe);
  if (recipe.method == SumMethod::gridded) return make_gridded(sources, recipe);
  return make_sphere(sources, recipe);
}

std::shared_ptr<const Transform> transform_for(const Sources& sources, const Estimate& estimate) {
  require_memory(estimate.working_bytes, text("the table for ", sources.cloud->size(), " sources"));
  const Recipe& recipe = estimate.recipe;
  return sources.memo ? sources.memo->get(sources, recipe) : make_transform(sources, recipe);
}

bool shares_columns(const Estimate& estimate, Index columns) {
  const int threads = available_threads();
  return (columns % threads == 0 || columns > 4 * threads) && estimate.working_bytes < 3e7;
}

[[noreturn]] void refuse(SumMethod method, double tol) {
  const char* need = "a job whose table stays in proportion to its points and directions";
  if (method == SumMethod::lattice) need = "points on a line or plane lattice";
  if (method == SumMethod::separable) {
    need = "a full plane lattice whose weights are a product a[i] * b[j]";
  }
  fail("the method asked for cannot do this sum at tol ", tol, ": it needs ", need,
       ", and a tolerance well above rounding. Leave the choice of method automatic");
}

Estimate estimate_by(const Request& request, SumMethod method) {
  if (method == SumMethod::lattice) return estimate_lattice(request);
  if (method == SumMethod::gridded) return estimate_gridded(request, HUGE_VAL);
  if (method == SumMethod::sphere) return estimate_sphere(request, HUGE_VAL);
  return estimate_direct(request, 0);
}

/// Whether the direct sum is slow enough to be worth looking at the points for.
bool is_worth_analysis(const Request& request, const Estimate& direct) {
  const auto points = static_cast<double>(request.sources.cloud->size());
  const double reading = 16 * static_cast<double>(request.directions.size() * request.columns);
  return direct.time > reading + 2 * cost::window() + request.setup_share * cost::analysis(points);
}

Estimate best_by_plane(const Request& request, Estimate best) {
  const Estimate lattice = estimate_lattice(request);
  best.consider(lattice, request);
  const auto sites = [&] {
    const Sizes& sizes = usable_lattice(request)->sizes;
    return sizes[0] * sizes[1];
  };
  const bool is_dense = lattice.applies() && sites() < 3 * request.sources.cloud->size();
  if (!is_dense) best.consider(estimate_gridded(request, best.time), request);
  best.consider(estimate_direct(request, best.time), request);
  return best;
}

Estimate best_two_way(const Request& request) {
  const Estimate direct = estimate_direct(request, 0);
  return is_worth_analysis(request, direct) ? best_by_plane(request, direct) : direct;
}

}  // namespace

std::shared_ptr<const Transform> TransformMemo::get(const Sources& sources, const Recipe& recipe) {
  {
    const std::scoped_lock lock(mutex_);
    if (transform_ && recipe_ == recipe) return transform_;
  }
  // No lock is held while the engine computes: a poll for Ctrl-C waits for the interpreter.
  std::shared_ptr<const Transform> made = make_transform(sources, recipe);
  const std::scoped_lock lock(mutex_);
  recipe_ = recipe;
  transform_ = made;
  return made;
}

struct Summation::Product {
  Product(Factors found, Use use)
      : factors(std::move(found)),
        first(factors.lines[0], factors.weights[0], use),
        second(factors.lines[1], factors.weights[1], use) {}

  Factors factors;
  Summation first, second;
};

Summation::Summation(Sources sources, const Weights& weights, Use use)
    : sources_(std::move(sources)), weights_(weights), use_(use) {}

double Summation::time_of_samples(const Request& request) {
  const ReducedGrid grid(request.sources, request.directions);
  return best_two_way({request.sources, grid.directions(), request.columns, request.tol}).time;
}

Estimate Summation::choose(const Request& request, SumMethod method) const {
  const auto separable = [&](double time_to_beat) {
    Estimate estimate;
    const Lattice* lattice = usable_lattice({sources_, request.directions, 1, request.tol / 4});
    const double time = lattice != nullptr ? Factors::time(request, *lattice) : estimate.time;
    if (time < time_to_beat && product(*lattice, request.tol)) {
      estimate = {{SumMethod::separable, request.tol, {}, {}, {}}, time};
    }
    return estimate;
  };
  if (method == SumMethod::separable) return separable(HUGE_VAL);
  if (method != SumMethod::automatic) return estimate_by(request, method);

  const Estimate direct = estimate_direct(request, 0);
  if (!is_worth_analysis(request, direct)) return direct;
  Estimate best = best_by_plane(request, direct);
  best.consider(separable(best.time), request);
  if (use_ != Use::samples && best.time > 16 * cost::window()) {
    best.consider(estimate_sphere(request, best.time), request);
  }
  return best;
}

std::shared_ptr<const Summation::Product> Summation::product(const Lattice& lattice,
                                                             double tol) const {
  const std::scoped_lock lock(mutex_);
  if (product_tol_ != tol) {
    std::optional<Factors> factors = Factors::find(sources_, lattice, weights_, tol / 8);
    product_ = factors ? std::make_shared<Product>(std::move(*factors), Use::samples) : nullptr;
    product_tol_ = tol;
  }
  return product_;
}

std::shared_ptr<const Summation::Kept> Summation::kept(const Estimate& estimate) const {
  {
    const std::scoped_lock lock(mutex_);
    const auto found = std::find_if(kept_.begin(), kept_.end(), [&](const auto& entry) {
      return entry->recipe == estimate.recipe;
    });
    if (found != kept_.end()) {
      std::rotate(kept_.begin(), found, found + 1);
      return kept_.front();
    }
  }
  const Index columns = weights_.cols();
  const auto entry = std::make_shared<Kept>();
  entry->recipe = estimate.recipe;
  entry->bytes = estimate.kept_bytes * static_cast<double>(columns);
  require_memory(entry->bytes, text("the tables for ", sources_.cloud->size(), " sources"));
  entry->transform = transform_for(sources_, estimate);
  entry->columns.resize(columns);
  for_each_column(columns, shares_columns(estimate, columns),
                  [&](Index c) { entry->columns[c] = entry->transform->prepare(weights_.col(c)); });

  const std::scoped_lock lock(mutex_);
  kept_.insert(kept_.begin(), entry);
  double bytes = 0;
  const auto first_dropped = std::find_if(kept_.begin(), kept_.end(), [&](const auto& other) {
    return (bytes += other->bytes) > most_kept_bytes;
  });
  kept_.resize(std::min<std::size_t>(first_dropped - kept_.begin(), most_kept_recipes));
  return entry;
}

void Summation::run(const Estimate& estimate, const Request& request, Values values) const {
  const Directions& directions = request.directions;
  const Index columns = weights_.cols();
  const bool by_column = shares_columns(estimate, columns);
  if (estimate.recipe.method == SumMethod::direct) {
    direct_sum(sources_, weights_, directions, values);
  } else if (estimate.recipe.method == SumMethod::separable) {
    const auto lines = product(*usable_lattice(request), request.tol);
    require_memory(16 * static_cast<double>(values.size()), "the second factor of this sum");
    ComplexMatrix second(values.rows(), columns);
    lines->first.evaluate(directions, request.tol / 3, SumMethod::automatic, values);
    lines->second.evaluate(directions, request.tol / 3, SumMethod::automatic, second);
    values.array() *= second.array();
  } else if (use_ == Use::often &&
             estimate.kept_bytes * static_cast<double>(columns) <= most_kept_bytes) {
    const auto entry = kept(estimate);
    for_each_column(columns, by_column && directions.size() > 1000,
                    [&](Index c) { entry->columns[c]->read(directions, values.col(c)); });
  } else {
    transform_for(sources_, estimate)->evaluate(weights_, directions, values, by_column);
  }
}

void Summation::evaluate(const Directions& directions, double tol, SumMethod method,
                         Values values) const {
  const ReducedGrid grid(sources_, directions);
  const Index columns = weights_.cols();
  Request request{sources_, grid.directions(), columns, tol,
                  use_ == Use::often ? 1 / expected_uses : 1};
  Estimate estimate = choose(request, method);
  if (use_ == Use::often && estimate.kept_bytes * static_cast<double>(columns) > most_kept_bytes) {
    request.setup_share = 1;
    estimate = choose(request, method);
  }
  if (!estimate.applies()) refuse(method, tol);
  run(estimate, request, values.topRows(grid.directions().size()));
  grid.expand(values);
}

void adjoint_sum(const Sources& sources, const Weights& values, const Directions& directions,
                 double tol, SumMethod method, Values weights) {
  if (method == SumMethod::separable || method == SumMethod::sphere) {
    fail("the separable and sphere methods have no adjoint; leave the choice automatic");
  }
  const Request request{sources, directions, values.cols(), tol, 1, true};
  const Estimate estimate =
      method == SumMethod::automatic ? best_two_way(request) : estimate_by(request, method);
  if (!estimate.applies()) refuse(method, tol);
  if (estimate.recipe.method == SumMethod::direct) {
    direct_adjoint(sources, values, directions, weights);
    return;
  }
  const auto transform =
      std::static_pointer_cast<const TwoWayTransform>(transform_for(sources, estimate));
  for_each_column(values.cols(), shares_columns(estimate, values.cols()),
                  [&](Index c) { transform->adjoint(values.col(c), directions, weights.col(c)); });
}

}  // namespace apertura::detail
