// Points on a lattice: the sum is a Fourier series in the phases of the two steps.
#include <algorithm>
#include <cmath>

#include "numerics/memory.hpp"
#include "numerics/parallel.hpp"
#include "radiation/sum/cost.hpp"
#include "radiation/sum/plane_map.hpp"
#include "radiation/sum/transform.hpp"

namespace apertura::detail {
namespace {

class LatticeTransform : public TwoWayTransform {
 public:
  LatticeTransform(const Sources& sources, const Lattice& lattice, const WindowShape& window)
      : cloud_(sources.cloud), lattice_(lattice), torus_(lattice.sizes, window) {
    const double turns = sources.k() / (2 * pi);
    map_.x = lattice.steps[0] * (turns * static_cast<double>(torus_.shape().size_x));
    map_.y = lattice.steps[1] * (turns * static_cast<double>(torus_.shape().size_y));
    const Sizes middle{lattice.sizes[0] / 2, lattice.sizes[1] / 2};
    map_.phase = sources.k() * (lattice.origin + static_cast<double>(middle[0]) * lattice.steps[0] +
                                static_cast<double>(middle[1]) * lattice.steps[1]);
  }

  std::unique_ptr<Prepared> prepare(const ConstColumn& weights) const override {
    auto modes = allocate<ComplexMatrix>(lattice_.sizes[0], lattice_.sizes[1]);
    parallel_pass(modes.size(), [&](Index begin, Index end) {
      std::fill(modes.data() + begin, modes.data() + end, 0);
    });
    // Points may share a site, so one thread adds them all.
    for (Index n = 0; n < weights.size(); ++n) {
      modes(lattice_.indices(n, 0), lattice_.indices(n, 1)) += weights[n];
    }
    return std::make_unique<Tabulated>(*this, torus_.from_modes(modes, Sign::plus));
  }

  void adjoint(const ConstColumn& values, const Directions& directions,
               Column weights) const override {
    ComplexMatrix modes(lattice_.sizes[0], lattice_.sizes[1]);
    torus_.to_modes(map_.spread(torus_, directions, values), Sign::minus, modes);
    for (Index n = 0; n < weights.size(); ++n) {
      weights[n] = modes(lattice_.indices(n, 0), lattice_.indices(n, 1));
    }
  }

 private:
  struct Tabulated : Prepared {
    Tabulated(const LatticeTransform& owner, Table table) : owner(owner), table(std::move(table)) {}
    void read(const Directions& directions, Column values) const override {
      owner.map_.read(owner.torus_, table, directions, false, values);
    }
    const LatticeTransform& owner;
    Table table;
  };

  /// Owns the lattice.
  std::shared_ptr<const Cloud> cloud_;
  const Lattice& lattice_;
  Torus torus_;
  PlaneMap map_;
};

double misplacement(const Request& request, const Lattice& lattice) {
  return request.sources.k() * lattice.error;
}

}  // namespace

const Lattice* usable_lattice(const Request& request) {
  const std::optional<Lattice>& lattice = request.sources.cloud->lattice();
  return lattice && misplacement(request, *lattice) <= 0.75 * request.tol ? &*lattice : nullptr;
}

Estimate estimate_lattice(const Request& request) {
  Estimate best;
  const Lattice* lattice = usable_lattice(request);
  if (lattice == nullptr) return best;
  const double axes = lattice->sizes[1] > 1 ? 2 : 1;
  const double tol = request.tol - misplacement(request, *lattice);
  const auto count = static_cast<double>(request.directions.size());
  const auto points = static_cast<double>(request.sources.cloud->size());
  for (const WindowShape& window : WindowShape::all(0.9 * tol / axes)) {
    if (!survives_rounding(std::pow(window.amplification, axes), tol)) continue;
    const auto size = [&](Index modes) {
      return modes > 1 ? static_cast<double>(Torus::size_for(modes, window)) : 1.0;
    };
    const cost::Grid grid{size(lattice->sizes[0]), size(lattice->sizes[1])};
    const double share = 1 / window.oversampling;
    const double setup = cost::fft(grid, share, 1) + 5 * points;
    const double visit = request.is_adjoint
                             ? cost::sort() + 7 + cost::spread(grid, window.width)
                             : cost::read(grid, window.width, !request.directions.is_grid());
    const double per_column = request.setup_share * setup + count * visit;
    best.consider({{SumMethod::lattice, request.tol, window, {}, {}},
                   cost::window() + static_cast<double>(request.columns) * per_column,
                   grid.bytes() * (1 + share * share),
                   grid.bytes()},
                  request);
  }
  return best;
}

std::shared_ptr<const TwoWayTransform> make_lattice(const Sources& sources, const Recipe& recipe) {
  return std::make_shared<LatticeTransform>(sources, *sources.cloud->lattice(), recipe.read);
}

}  // namespace apertura::detail
