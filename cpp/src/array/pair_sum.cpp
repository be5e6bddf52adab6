#include "array/pair_sum.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "numerics/check.hpp"
#include "numerics/fft.hpp"
#include "numerics/parallel.hpp"
#include "radiation/sum/sources.hpp"

namespace apertura::detail {
namespace {

double pair_count(const Arrangement& array) {
  return static_cast<double>(array.size()) * static_cast<double>(array.size() + 1) / 2;
}

double lag_count(const Lattice& lattice) {
  return static_cast<double>(lattice.sizes[0]) * static_cast<double>(2 * lattice.sizes[1] - 1);
}

const Lattice* useful_lattice(const Arrangement& array) {
  if (array.groups.size() > 1) return nullptr;
  const std::optional<Lattice>& lattice = array.cloud().lattice();
  return lattice && 2 * lag_count(*lattice) < pair_count(array) ? &*lattice : nullptr;
}

}  // namespace

PairSum::PairSum(const Arrangement& array)
    : array_(array),
      lattice_(useful_lattice(array)),
      mutual_(array, lattice_ != nullptr ? lag_count(*lattice_) : pair_count(array)) {}

double PairSum::seconds() const {
  return mutual_.seconds() + (lattice_ != nullptr ? 6e-8 * lag_count(*lattice_) : 0);
}

void PairSum::for_each_row(Index count, const std::function<void(Index)>& visit) const {
  constexpr double piece_seconds = 2e-4;
  const double pieces = std::max(1.0, mutual_.seconds() / piece_seconds);
  std::atomic<Index> done{0};
  parallel_for(count, 1 + static_cast<Index>(static_cast<double>(count) / pieces),
               [&](Index begin, Index end) {
                 for (Index row = begin; row < end; ++row) visit(row);
                 const auto share =
                     static_cast<double>(done += end - begin) / static_cast<double>(count);
                 if (mutual_.seconds() > 1) report_progress("integrating", share);
               });
}

template <class Visitor>
void PairSum::for_each_partner(Index a, Visitor visit) const {
  const Positions& positions = array_.positions();
  const double k = wavenumber(array_.frequency);
  for (Index first = 0; first <= a; first += block_size) {
    checkpoint();
    const auto others = positions.middleRows(first, std::min(block_size, a + 1 - first));
    const Offsets offsets = -k * (others.rowwise() - positions.row(a));
    visit(first, mutual_.evaluate(a, first, offsets));
  }
}

ComplexMatrix PairSum::lag_table() const {
  const Index reach = lattice_->sizes[1] - 1;
  const double k = wavenumber(array_.frequency);
  ComplexMatrix table(2 * reach + 1, lattice_->sizes[0]);
  const Index run = std::clamp<Index>(table.size() / 16, 1, block_size);
  for_each_row((table.size() + run - 1) / run, [&](Index piece) {
    const Index first = piece * run;
    Offsets offsets(std::min(run, table.size() - first), 3);
    for (Index n = 0; n < offsets.rows(); ++n) {
      const auto [i, j] = std::div(first + n, table.rows());
      offsets.row(n) = k * (static_cast<double>(i) * lattice_->steps[0] +
                            static_cast<double>(j - reach) * lattice_->steps[1]);
    }
    ComplexVector::Map(table.data() + first, offsets.rows()) = mutual_.evaluate(0, 0, offsets);
  });
  return table;
}

double PairSum::lattice_power(const ComplexVector& weights) const {
  const Index reach = lattice_->sizes[1] - 1;
  const Index inner = fast_length(2 * reach + 1);
  const Index outer = fast_length(2 * lattice_->sizes[0] - 1);
  require_memory(24 * static_cast<double>(inner) * static_cast<double>(outer),
                 "the radiated power of this lattice");
  ComplexMatrix correlation = ComplexMatrix::Zero(inner, outer);
  for (Index n = 0; n < weights.size(); ++n) {
    correlation(lattice_->indices(n, 1), lattice_->indices(n, 0)) += weights[n];
  }
  fft_2d(correlation.data(), outer, inner, Sign::minus);
  correlation = correlation.cwiseAbs2();
  fft_2d(correlation.data(), outer, inner, Sign::plus);

  // Opposite lags give conjugate terms, so those with i > 0 count twice.
  const ComplexMatrix table = lag_table();
  double sum = 0;
  for (Index i = 0; i < table.cols(); ++i) {
    const Complex ahead =
        table.col(i).tail(reach + 1).cwiseProduct(correlation.col(i).head(reach + 1)).sum();
    const Complex behind =
        table.col(i).head(reach).cwiseProduct(correlation.col(i).tail(reach)).sum();
    sum += (i == 0 ? 1 : 2) * (ahead + behind).real();
  }
  return sum / static_cast<double>(correlation.size());
}

PairSum::Power PairSum::power(const ComplexVector& weights) {
  mutual_.prepare();
  const double own = mutual_.evaluate(0, 0, Offsets::Zero(1, 3))[0].real();
  const double uncoupled = own * weights.squaredNorm();
  double watts = 0;
  if (lattice_ != nullptr) {
    watts = lattice_power(weights);
  } else {
    RealVector rows = RealVector::Zero(weights.size());
    for_each_row(weights.size(), [&](Index a) {
      for_each_partner(a, [&](Index first, const ComplexBlock& values) {
        rows[a] +=
            2 * (weights[a] * weights.segment(first, values.size()).dot(values.matrix())).real();
      });
    });
    watts = rows.sum() - uncoupled;
  }
  return {watts, watts > 0 ? mutual_.error() * uncoupled / watts : 1};
}

ComplexMatrix PairSum::matrix() {
  mutual_.prepare();
  ComplexMatrix matrix(array_.size(), array_.size());
  const ComplexMatrix table = lattice_ != nullptr ? lag_table() : ComplexMatrix();
  for_each_row(array_.size(), [&](Index a) {
    if (lattice_ == nullptr) {
      for_each_partner(a, [&](Index first, const ComplexBlock& values) {
        matrix.col(a).segment(first, values.size()) = values;
      });
      return;
    }
    const Index reach = lattice_->sizes[1] - 1;
    for (Index b = 0; b <= a; ++b) {
      const Index i = lattice_->indices(a, 0) - lattice_->indices(b, 0);
      const Index j = lattice_->indices(a, 1) - lattice_->indices(b, 1);
      matrix(b, a) = i >= 0 ? table(reach + j, i) : std::conj(table(reach - j, -i));
    }
  });
  matrix.diagonal().imag().setZero();
  parallel_for(matrix.cols(), 64, [&](Index begin, Index end) {
    for (Index b = begin + 1; b < matrix.rows(); ++b) {
      for (Index a = begin; a < std::min(b, end); ++a) matrix(b, a) = std::conj(matrix(a, b));
    }
  });
  return matrix;
}

}  // namespace apertura::detail
