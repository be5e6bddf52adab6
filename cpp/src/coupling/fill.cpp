#include "coupling/fill.hpp"

#include <algorithm>
#include <map>
#include <mutex>
#include <utility>

#include "coupling/green_kernel.hpp"
#include "numerics/memory.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {
namespace {

bool carries_current(const Surface& surface, Index triangle) {
  const auto first = surface.shares().begin() + 3 * triangle;
  return std::any_of(first, first + 3, [](const Share& share) { return share.unknown >= 0; });
}

std::vector<TestTriangle> test_triangles(const Surface& surface) {
  std::vector<TestTriangle> tests;
  for (Index t = 0; t < static_cast<Index>(surface.triangles().size()); ++t) {
    if (!carries_current(surface, t)) continue;
    const Triangle& triangle = surface.triangles()[t];
    TestTriangle& test = tests.emplace_back();
    for (int i = 0; i < 3; ++i) {
      Vector3::Map(test.nodes[i]) = triangle.node(i);
      Vector3::Map(test.offsets[i]) = (triangle.node(i) - triangle.centroid()) / 6;
      test.unknowns[i] = std::max<Index>(surface.shares()[3 * t + i].unknown, 0);
      test.signs[i] = surface.shares()[3 * t + i].sign;
    }
  }
  return tests;
}

/// Moves sums into the columns of a block. The two triangles of an unknown may belong to different
/// threads, so each column has a lock.
class ColumnWriter {
 public:
  ColumnWriter(const Surface& surface, double scale, ComplexMatrix& block)
      : surface_(surface), scale_(scale), block_(block), columns_(surface.unknowns()) {
    if (block.size() > 0) return;
    block = allocate<ComplexMatrix>(surface.unknowns(), surface.unknowns());
    for (Column& column : columns_) column.is_blank = true;
  }

  /// The sums of one vector of triangles from `first`, of which those before `end` count.
  void take(double* sums, Index first, Index end) {
    const Index lanes = simd_width();
    const auto shares = surface_.shares().begin() + 3 * first;
    const Index count = 3 * std::min(lanes, end - first);
    // In ascending order, so that two threads cannot wait for each other.
    std::map<Index, std::unique_lock<std::mutex>> locks;
    for (Index i = 0; i < count; ++i) {
      if (shares[i].unknown >= 0) locks[shares[i].unknown];
    }
    for (auto& [unknown, lock] : locks) lock = std::unique_lock(columns_[unknown].mutex);
    std::vector<SourceSide> sides(3 * lanes);
    for (Index i = 0; i < 3 * lanes; ++i) {
      const Index side = 3 * (i % lanes) + i / lanes;
      if (side >= count || shares[side].unknown < 0) continue;
      const auto [unknown, sign] = shares[side];
      sides[i] = {reinterpret_cast<double*>(block_.col(unknown).data()), scale_ * sign,
                  std::exchange(columns_[unknown].is_blank, false)};
    }
    APERTURA_DISPATCH(move_reactions)(sums, block_.rows(), sides.data());
  }

 private:
  struct Column {
    std::mutex mutex;
    bool is_blank = false;
  };

  const Surface& surface_;
  double scale_;
  ComplexMatrix& block_;
  std::vector<Column> columns_;
};

/// Three-point rules for every pair. Using them throughout for the smooth part of the kernel, as
/// the far field does, makes the radiated power equal the accepted power on any mesh.
void add_regular(const Surface& surface, const std::vector<Triangle>& sources, double k,
                 double scale, ComplexMatrix& block) {
  const std::vector<TestTriangle> tests = test_triangles(surface);
  const Index lanes = simd_width();
  ColumnWriter writer(surface, scale, block);
  parallel_for(static_cast<Index>(sources.size()), 64, [&](Index begin, Index end) {
    RealMatrix nodes(lanes, 9);
    RealVector sums(6 * lanes * (surface.unknowns() + lanes));
    sums.setZero();
    for (Index first = begin; first < end; first += lanes) {
      for (Index lane = 0; lane < lanes; ++lane) {
        const Triangle& source = sources[std::min(first + lane, end - 1)];
        for (int q = 0; q < 3; ++q) nodes.block<1, 3>(lane, 3 * q) = source.node(q);
      }
      APERTURA_DISPATCH(add_reactions)
      (tests.data(), static_cast<Index>(tests.size()), nodes.data(), k, sums.data());
      writer.take(sums.data(), first, end);
    }
  });
}

struct Correction {
  Index test;
  Matrix3 values;
};

void add_singular(const Surface& surface, const std::vector<Triangle>& sources, double k,
                  double scale, bool is_symmetric, ComplexMatrix& block) {
  const std::vector<Triangle>& tests = surface.triangles();
  const auto count = static_cast<Index>(tests.size());
  Positions centroids(count, 3);
  RealVector reach(count);
  for (Index t = 0; t < count; ++t) {
    centroids.row(t) = tests[t].centroid();
    reach[t] = singular_reach * tests[t].longest_edge();
  }
  std::vector<std::vector<Correction>> corrections(count);
  parallel_for(count, 8, [&](Index begin, Index end) {
    for (Index s = begin; s < end; ++s) {
      if (!carries_current(surface, s)) continue;
      const Eigen::RowVector3d centroid = sources[s].centroid();
      for (Index t = 0; t < (is_symmetric ? s + 1 : count); ++t) {
        const double limit = std::max(reach[t], reach[s]);
        if ((centroids.row(t) - centroid).squaredNorm() < limit * limit &&
            carries_current(surface, t)) {
          corrections[s].push_back({t, singular_correction(tests[t], sources[s], k)});
        }
      }
    }
  });
  for (Index s = 0; s < count; ++s) {
    checkpoint();
    for (const Correction& correction : corrections[s]) {
      const double weight = is_symmetric && correction.test == s ? scale / 2 : scale;
      for (Index entry = 0; entry < 9; ++entry) {
        const Share& test = surface.shares()[3 * correction.test + entry % 3];
        const Share& source = surface.shares()[3 * s + entry / 3];
        if (test.unknown < 0 || source.unknown < 0) continue;
        const Complex value(0, weight * test.sign * source.sign * correction.values(entry));
        block(test.unknown, source.unknown) += value;
        if (is_symmetric) block(source.unknown, test.unknown) += value;
      }
    }
  }
}

}  // namespace

void add_impedance(const Surface& surface, const Pose& source, double k, double sign,
                   bool is_symmetric, ComplexMatrix& block) {
  std::vector<Triangle> sources = surface.triangles();
  for (Triangle& triangle : sources) {
    for (Vector3& corner : triangle.corners) corner = source(corner);
  }
  const double scale = sign * reaction_factor(k).imag();
  add_regular(surface, sources, k, scale, block);
  const double gap = (source(surface.centre()) - surface.centre()).norm() - 2 * surface.radius();
  if (gap < singular_reach * surface.longest_edge()) {
    add_singular(surface, sources, k, scale, is_symmetric, block);
  }
}

}  // namespace apertura::detail
