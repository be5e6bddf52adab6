#include "coupling/fill.hpp"

#include <algorithm>

#include "coupling/green_kernel.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {
namespace {

using Nodes = Eigen::Matrix<double, 9, 1>;

Nodes nodes_of(const Triangle& triangle) {
  Nodes nodes;
  nodes << triangle.node(0), triangle.node(1), triangle.node(2);
  return nodes;
}

bool carries_current(const Surface& surface, Index triangle) {
  const auto first = surface.shares().begin() + 3 * triangle;
  return std::any_of(first, first + 3, [](const Share& share) { return share.unknown >= 0; });
}

/// Three-point rules for every pair. Using them throughout for the smooth part of the kernel, as
/// the far field does, makes the radiated power equal the accepted power on any mesh.
void add_regular(const Surface& surface, const std::vector<Triangle>& sources, double k,
                 double scale, Eigen::Ref<ComplexMatrix> block) {
  const std::vector<Share>& shares = surface.shares();
  const auto count = static_cast<Index>(sources.size());
  RealMatrix nodes(count, 9);
  for (Index t = 0; t < count; ++t) nodes.row(t) = nodes_of(surface.triangles()[t]);
  // A piece owns its columns, so a triangle that feeds two pieces is evaluated twice.
  const Index grain = available_threads() > 1 ? 256 : 2048;
  parallel_for(block.cols(), grain, [&](Index begin, Index end) {
    RealMatrix values(count, 18);
    for (Index s = 0; s < count; ++s) {
      bool is_evaluated = false;
      for (Index j = 0; j < 3; ++j) {
        const Share& source = shares[3 * s + j];
        if (source.unknown < begin || source.unknown >= end) continue;
        if (!is_evaluated) {
          APERTURA_DISPATCH(triangle_column)
          (nodes.data(), count, nodes_of(sources[s]).data(), k, values.data());
          is_evaluated = true;
        }
        Complex* column = block.col(source.unknown).data();
        for (Index i = 0; i < 3; ++i) {
          const double* real = values.col(2 * (3 * j + i)).data();
          const double* imaginary = real + count;
          for (Index t = 0; t < count; ++t) {
            const Share& test = shares[3 * t + i];
            if (test.unknown < 0) continue;
            column[test.unknown] +=
                Complex(-imaginary[t], real[t]) * (scale * source.sign * test.sign);
          }
        }
      }
    }
  });
}

struct Correction {
  Index test;
  Matrix3 values;
};

void add_singular(const Surface& surface, const std::vector<Triangle>& sources, double k,
                  double scale, bool is_symmetric, Eigen::Ref<ComplexMatrix> block) {
  const std::vector<Triangle>& tests = surface.triangles();
  const auto count = static_cast<Index>(tests.size());
  Positions centroids(count, 3);
  RealVector reach(count);
  for (Index t = 0; t < count; ++t) {
    centroids.row(t) = tests[t].centroid();
    reach[t] = singular_reach * tests[t].longest_edge();
  }
  std::vector<std::vector<Correction>> corrections(count);
  parallel_for(count, 32, [&](Index begin, Index end) {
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
                   bool is_symmetric, Eigen::Ref<ComplexMatrix> block) {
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
