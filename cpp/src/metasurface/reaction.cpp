#include "metasurface/reaction.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/blas.hpp"
#include "numerics/parallel.hpp"
#include "numerics/quadrature.hpp"

namespace apertura::metasurface {
namespace {

/// Nodes and weights for the integral of f(q) q dq.
struct Path {
  void add_line(Complex from, Complex to, double longest) {
    static const detail::Rule rule = detail::gauss_legendre(14, 0, 1);
    const auto panels = static_cast<Index>(std::ceil(std::abs(to - from) / longest));
    const Complex step = (to - from) / static_cast<double>(panels);
    for (Index panel = 0; panel < panels; ++panel) {
      for (Index i = 0; i < rule.nodes.size(); ++i) {
        nodes.push_back(from + step * (static_cast<double>(panel) + rule.nodes[i]));
        weights.push_back(step * rule.weights[i] * nodes.back());
      }
    }
  }

  /// Along the real axis, in panels no longer than their distance from a singularity on the left.
  void add_real(double from, double to, double singularity, double longest) {
    while (from < to) {
      const double next = std::min(to, from + std::min(longest, 2 * (from - singularity)));
      add_line(from, next, 2 * longest);
      from = next;
    }
  }

  Index size() const { return static_cast<Index>(nodes.size()); }
  ComplexVector points() const { return Eigen::Map<const ComplexVector>(nodes.data(), size()); }

  std::vector<Complex> nodes;
  std::vector<Complex> weights;
};

/// From 0 over the branch point and the poles, and back to the real axis.
struct Detour : Path {
  explicit Detour(const Slab& slab) : last_pole(slab.guided_limit()) {
    const double height = std::min(1.5, slab.k / 2);
    end = 1.1 * last_pole + 2 * height;
    const Complex corners[] = {0, {height, height}, {end - height, height}, end};
    for (int i = 0; i < 3; ++i) add_line(corners[i], corners[i + 1], 2 * height);
  }

  double last_pole;
  double end;
};

/// A smooth end to an integrand that only oscillates from `start` on.
struct Fade {
  double at(Complex q) const { return std::erfc(9 * ((q.real() - start) / length - 0.5)) / 2; }

  double start;
  double length;
};

/// Long enough to cancel an oscillation exp(j q distance), or to outlast a decay exp(-q gap).
double fade_length(double distance, double gap) { return 80 / std::max(distance, gap); }

/// Panels for the product of two Bessel functions of arguments up to q.
constexpr double bessel_panel = 8;

enum Integral : Index { same, same_diagonal, with_lower, with_higher, opposite_diagonal, kinds };

/// The nodes of the integrals of a basis. Where the Bessel functions fade out, further nodes take
/// over with the mean of their products, out to infinity.
struct BasisPath : Detour {
  BasisPath(const Slab& slab, const CurrentBasis& basis, const std::vector<Dipole>& feeds)
      : Detour(slab) {
    const double cutoff = basis.radial.cutoff();
    Fade fade{std::max(end, 1.2 * cutoff), 0};
    for (const Dipole& feed : feeds) {
      const double length = fade_length(1 - feed.rho, slab.thickness - feed.height);
      fade.length = std::max(fade.length, std::min(length, 50 * cutoff));
    }
    const double stop = fade.start + fade.length;
    add_real(end, stop, last_pole, bessel_panel);
    exact = size();
    add_real(fade.start, stop, std::max(cutoff, last_pole), fade.length / 2);
    add_real(stop, 500 * stop, std::max(cutoff, last_pole), 500 * stop);
    for (Index i = 0; i < size(); ++i) {
      weights[i] *= i < exact ? fade.at(nodes[i]) : 1 - fade.at(nodes[i]);
    }
    bessel.resize(size(), basis.radial.orders());
    bessel.topRows(exact) = detail::bessel_orders(points().head(exact), bessel.cols());
    for (Index n = 0; n < bessel.cols(); ++n) {
      for (Index i = exact; i < size(); ++i) {
        const double squared = std::norm(nodes[i]) - static_cast<double>(n * n);
        bessel(i, n) = 1 / std::sqrt(pi * std::sqrt(squared));
      }
    }
  }

  /// J_partner at a node, as a factor of J_order.
  Complex partner(Index node, Index order, Index other) const {
    if (other >= bessel.cols()) return 0;
    if (node < exact || other == order) return bessel(node, other);
    const double l = static_cast<double>(order + other) / 2;
    return bessel(node, other) * (2 * l * l / std::norm(nodes[node]) - 1);
  }

  Index exact = 0;
  /// J_n, or past the exact nodes its root mean square.
  ComplexMatrix bessel;
};

/// -E_z of a unit dipole in unbounded dielectric.
Complex direct_impedance(const Slab& slab, double distance, double rise) {
  const double range = std::hypot(distance, rise);
  const Complex phase = j * slab.k * std::sqrt(slab.permittivity) * range;
  const Complex near = 1.0 / phase + 1.0 / (phase * phase);
  const double along = rise * rise / (range * range);
  return j * slab.k / (4 * pi * range) * std::exp(-phase) *
         (1.0 + near - along * (1.0 + 3.0 * near));
}

Complex bare_impedance(const Slab& slab, const Dipole& first, const Dipole& second, double cutoff) {
  const double distance =
      std::abs(std::polar(first.rho, first.phi) - std::polar(second.rho, second.phi));
  const double rise = first.height - second.height;
  const bool is_self = distance == 0 && rise == 0;
  const auto transform = [&](const Path& path, const auto& spectrum) {
    const ComplexMatrix bessel = detail::bessel_orders(distance * path.points(), 1);
    Complex sum = 0;
    for (Index i = 0; i < path.size(); ++i) {
      sum += path.weights[i] * bessel(i, 0) * spectrum(path.nodes[i]);
    }
    return sum / (2 * pi);
  };
  const auto reflected = [&](Complex q) {
    return slab.reflected_reaction(q, first.height, second.height);
  };
  const Detour detour(slab);
  const Complex guided = transform(detour, reflected);
  double resistance = (guided + transform(detour, [&](Complex q) {
                         return slab.direct_reaction(q, first.height, second.height);
                       })).real();
  if (slab.permittivity.imag() != 0) {
    // The sheet's share holds a part of the near field's loss, which this cancels.
    Path near;
    near.add_real(detour.end, cutoff, detour.last_pole, bessel_panel);
    resistance -= transform(near, [&](Complex q) {
                    const Complex z = slab.tm_impedance(q);
                    return z * z * slab.dipole_current(q, first.height) *
                           slab.dipole_current(q, second.height) / (z + j * slab.reactance);
                  }).real();
  }
  if (is_self) return resistance;

  const double sum = first.height + second.height;
  const Fade fade{detour.end, fade_length(distance, std::min(sum, 2 * slab.thickness - sum))};
  Path tail;
  tail.add_real(fade.start, fade.start + fade.length, detour.last_pole, fade.length / 8);
  const Complex rest = transform(tail, [&](Complex q) { return fade.at(q) * reflected(q); });
  return {resistance, (direct_impedance(slab, distance, rise) + guided + rest).imag()};
}

}  // namespace

SlabMatrix::SlabMatrix(const Slab& slab, const CurrentBasis& basis,
                       const std::vector<Dipole>& feeds)
    : basis_(basis), integrals_(basis.radial.orders()), excitations_(basis.size, feeds.size()) {
  const BasisPath path(slab, basis, feeds);
  const ComplexVector q = path.points();
  const Index ports = excitations_.cols();
  // A circular component meets itself through Z_TE + Z_TM, and the other through Z_TE - Z_TM.
  ComplexMatrix kernels(q.size(), 2);
  for (Index i = 0; i < q.size(); ++i) {
    const Complex tm = slab.tm_impedance(q[i]);
    const Complex te = slab.te_impedance(q[i]);
    kernels(i, 0) = pi * path.weights[i] * (te + tm);
    kernels(i, 1) = pi * path.weights[i] * (te - tm);
  }
  std::vector<ComplexMatrix> sources;
  for (const Dipole& feed : feeds) {
    sources.push_back(
        detail::bessel_orders(feed.rho * q.head(path.exact), basis.radial.orders() + 1));
    for (Index i = 0; i < path.exact; ++i) {
      sources.back().row(i) *= -j / std::sqrt(2.0) * path.weights[i] * slab.tm_impedance(q[i]) *
                               slab.dipole_current(q[i], feed.height);
    }
  }
  detail::parallel_for(basis.radial.orders(), 1, [&](Index order, Index /*end*/) {
    ComplexMatrix transforms = basis.radial.transforms(order, q, path.bessel.col(order).data());
    ComplexMatrix factors = ComplexMatrix::Zero(q.size(), kinds + 2 * ports);
    for (Index i = 0; i < q.size(); ++i) {
      factors(i, same) = kernels(i, 0) * path.bessel(i, order);
      factors(i, with_lower) = kernels(i, 1) * path.partner(i, order, std::abs(order - 2));
      factors(i, with_higher) = kernels(i, 1) * path.partner(i, order, order + 2);
    }
    factors *= 1 / std::sqrt(pi);
    for (Index port = 0; port < ports; ++port) {
      factors.col(kinds + 2 * port).head(path.exact) = sources[port].col(std::abs(order - 1));
      factors.col(kinds + 2 * port + 1).head(path.exact) = sources[port].col(order + 1);
    }
    const Index count = transforms.cols();
    ComplexMatrix sums(count, factors.cols());
    detail::gemm(detail::Op::transpose, transforms, detail::Op::none, factors, sums);
    transforms = transforms.cwiseProduct(transforms);
    ComplexMatrix diagonals(count, 2);
    detail::gemm(detail::Op::transpose, transforms, detail::Op::none, kernels, diagonals);
    sums.col(same_diagonal) = diagonals.col(0);
    sums.col(opposite_diagonal) = diagonals.col(1);
    integrals_[order] = sums.leftCols(kinds);
    for (const Run& run : basis.runs[order]) {
      const double sign = order_sign(run.harmonic) * (run.component == 0 ? 1 : -1);
      const Index side = std::abs(run.harmonic) > order ? 1 : 0;
      for (Index port = 0; port < ports; ++port) {
        const double phase = -static_cast<double>(run.harmonic) * feeds[port].phi;
        excitations_.col(port).segment(run.offset, count) =
            sign * std::polar(1.0, phase) * sums.col(kinds + 2 * port + side);
      }
    }
  });
}

ComplexMatrix SlabMatrix::block(Index harmonic) const {
  const Index high = harmonic + 1;
  const Index low = std::abs(harmonic - 1);
  const Index split = basis_.radial.count(high);
  ComplexMatrix result(basis_.length(harmonic), basis_.length(harmonic));
  struct Side {
    Index order;
    Integral integral;
    Index first;
  };
  const auto fill = [&](Side rows, Side columns, Integral diagonal) {
    const RealVector& z = basis_.radial.zeros(rows.order);
    const Complex* row_integrals = integrals_[rows.order].col(rows.integral).data();
    for (Index n = 0; n < basis_.radial.count(columns.order); ++n) {
      const double other = basis_.radial.zeros(columns.order)[n];
      const Complex integral = integrals_[columns.order](n, columns.integral);
      Complex* entries = &result(rows.first, columns.first + n);
      for (Index m = 0; m < z.size(); ++m) {
        const double gap = (other - z[m]) * (other + z[m]);
        entries[m] = (other * row_integrals[m] - z[m] * integral) * (1 / gap);
      }
      if (rows.order == columns.order) entries[n] = integrals_[rows.order](n, diagonal);
    }
  };
  const Integral from_low = harmonic == 0 ? with_lower : with_higher;
  fill({high, same, 0}, {high, same, 0}, same_diagonal);
  fill({low, same, split}, {low, same, split}, same_diagonal);
  fill({high, with_lower, 0}, {low, from_low, split}, opposite_diagonal);
  fill({low, from_low, split}, {high, with_lower, 0}, opposite_diagonal);
  return result;
}

ComplexVector SlabMatrix::apply(const ComplexVector& current) const {
  ComplexVector field(current.size());
  detail::parallel_for(basis_.harmonics + 1, 1, [&](Index harmonic, Index /*end*/) {
    const ComplexMatrix matrix = block(harmonic);
    for (const Index l : {harmonic, -harmonic}) {
      field.segment(basis_.offset(l), matrix.rows()).noalias() =
          matrix * current.segment(basis_.offset(l), matrix.rows());
    }
  });
  return field;
}

ComplexMatrix bare_impedances(const Slab& slab, const std::vector<Dipole>& feeds, double cutoff) {
  ComplexMatrix impedances(feeds.size(), feeds.size());
  detail::parallel_for(impedances.size(), 1, [&](Index pair, Index /*end*/) {
    const Index first = pair / impedances.rows();
    const Index second = pair % impedances.rows();
    if (second > first) return;
    impedances(first, second) = impedances(second, first) =
        bare_impedance(slab, feeds[first], feeds[second], cutoff);
  });
  return impedances;
}

}  // namespace apertura::metasurface
