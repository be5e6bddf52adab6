#include "radiation/sum/factors.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/reduce.hpp"
#include "radiation/sum/cost.hpp"

namespace apertura::detail {
namespace {

Sources line_of(const Sources& sources, const Vector3& start, const Vector3& step, Index count) {
  Positions points(count, 3);
  for (Index i = 0; i < count; ++i) points.row(i) = start + static_cast<double>(i) * step;
  return {std::make_shared<Cloud>(std::move(points)), sources.frequency, nullptr};
}

bool fills_each_site_once(const Lattice& lattice) {
  const Index count = lattice.indices.rows();
  std::vector<char> is_taken(count, 0);
  for (Index n = 0; n < count; ++n) {
    is_taken[lattice.indices(n, 0) * lattice.sizes[1] + lattice.indices(n, 1)] = 1;
  }
  return std::find(is_taken.begin(), is_taken.end(), 0) == is_taken.end();
}

/// Within a factor sqrt 2 above |z|, and with no square to overflow.
double size_of(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }

struct Sizing {
  double total = 0;
  double largest = 0;
  Index pivot = 0;
};

Sizing size_up(const ConstColumn& weights) {
  const auto part = [&](Index begin, Index end) {
    Sizing found;
    for (Index n = begin; n < end; ++n) {
      const double size = size_of(weights[n]);
      found.total += size;
      if (size > found.largest) found = {found.total, size, n};
    }
    return found;
  };
  return reduce(weights.size(), part, [](const Sizing& a, const Sizing& b) {
    const Sizing& larger = b.largest > a.largest ? b : a;
    return Sizing{a.total + b.total, larger.largest, larger.pivot};
  });
}

/// The row and the column through the largest weight are the factors, if there are any.
bool factorise(const Lattice& lattice, const ConstColumn& weights, double tol, Column first,
               Column second) {
  const auto& indices = lattice.indices;
  const Sizing sizing = size_up(weights);
  const Index pivot = sizing.pivot;
  const int row = indices(pivot, 0);
  const int column = indices(pivot, 1);
  for (Index n = 0; n < weights.size(); ++n) {
    if (indices(n, 1) == column) first[indices(n, 0)] = weights[n];
    if (indices(n, 0) == row) {
      second[indices(n, 1)] = sizing.largest > 0 ? weights[n] / weights[pivot] : 0;
    }
  }
  const double allowed = tol * sizing.total / std::sqrt(2.0);
  return allowed >= sum_over(weights.size(), [&](Index begin, Index end) {
           double missed = 0;
           for (Index n = begin; n < end && missed <= allowed; ++n) {
             missed += size_of(weights[n] - first[indices(n, 0)] * second[indices(n, 1)]);
           }
           return missed;
         });
}

}  // namespace

std::optional<Factors> Factors::find(const Sources& sources, const Lattice& lattice,
                                     const Weights& weights, double tol) {
  if (lattice.sizes[1] == 1 || lattice.sizes[0] * lattice.sizes[1] != weights.rows()) return {};
  Factors factors;
  for (const int axis : {0, 1}) factors.weights[axis].setZero(lattice.sizes[axis], weights.cols());
  for (Index c = 0; c < weights.cols(); ++c) {
    if (!factorise(lattice, weights.col(c), tol, factors.weights[0].col(c),
                   factors.weights[1].col(c))) {
      return std::nullopt;
    }
  }
  if (!fills_each_site_once(lattice)) return std::nullopt;
  // The second line is centred, so that neither reaches further than the points do.
  const Vector3 half = lattice.steps[1] * (static_cast<double>(lattice.sizes[1] - 1) / 2);
  factors.lines = {line_of(sources, lattice.origin + half, lattice.steps[0], lattice.sizes[0]),
                   line_of(sources, -half, lattice.steps[1], lattice.sizes[1])};
  return factors;
}

double Factors::time(const Request& request, const Lattice& lattice) {
  const auto count = static_cast<double>(request.directions.size());
  const auto columns = static_cast<double>(request.columns);
  const auto width = static_cast<Index>(1 - std::log10(request.tol));
  double time = columns * (8 * count + 14 * request.setup_share *
                                           static_cast<double>(request.sources.cloud->size()));
  for (const Index size : lattice.sizes) {
    const cost::Grid line{3 * static_cast<double>(size), 1};
    const double by_table =
        cost::analysis(static_cast<double>(size)) + cost::window() +
        columns * (cost::fft(line, 1, 1) + count * cost::read(line, width, false));
    time += 15000 + std::min(by_table, cost::direct(static_cast<double>(size), count, columns));
  }
  return time;
}

}  // namespace apertura::detail
