#include "radiation/basis.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"
#include "numerics/trig_kernel.hpp"

namespace apertura::detail {

Basis::Basis(const Directions& directions, Index begin, Index count)
    : begin(begin),
      count(count),
      sin_theta(count),
      cos_theta(count),
      sin_phi(count),
      cos_phi(count) {
  using Kind = Directions::Data::Kind;
  const Directions::Data& data = directions.data();
  if (data.kind == Kind::angles) {
    const auto sincos_degrees = APERTURA_DISPATCH(sincos_degrees);
    sincos_degrees(data.listed_theta + begin, count, sin_theta.data(), cos_theta.data());
    sincos_degrees(data.listed_phi + begin, count, sin_phi.data(), cos_phi.data());
  } else if (data.kind == Kind::grid && data.phi.size() == 1) {
    sin_theta = data.sin_theta.segment(begin, count);
    cos_theta = data.cos_theta.segment(begin, count);
    sin_phi = data.sin_phi[0];
    cos_phi = data.cos_phi[0];
  } else if (data.kind == Kind::grid) {
    const Index columns = data.phi.size();
    for (Index done = 0; done < count;) {
      const Index row = (begin + done) / columns;
      const Index column = (begin + done) % columns;
      const Index run = std::min(count - done, columns - column);
      sin_theta.segment(done, run) = data.sin_theta[row];
      cos_theta.segment(done, run) = data.cos_theta[row];
      sin_phi.segment(done, run) = data.sin_phi.segment(column, run);
      cos_phi.segment(done, run) = data.cos_phi.segment(column, run);
      done += run;
    }
  } else {
    const auto vectors = data.vectors.middleRows(begin, count).array();
    cos_phi = vectors.col(0);
    sin_phi = vectors.col(1);
    cos_theta = vectors.col(2);
    sin_theta = (cos_phi.square() + sin_phi.square()).sqrt();
    const Block scale = sin_theta.max(1e-300).inverse();
    cos_phi = (sin_theta > 0).select(cos_phi * scale, 1.0);
    sin_phi = (sin_theta > 0).select(sin_phi * scale, 0.0);
  }
}

void for_each_basis(const Directions& directions, const std::function<void(const Basis&)>& visit) {
  parallel_for(directions.size(), 16 * block_size, [&](Index begin, Index end) {
    for (Index first = begin; first < end; first += block_size) {
      visit(Basis(directions, first, std::min(block_size, end - first)));
    }
  });
}

SinCosBlock sincos(const Block& radians) {
  SinCosBlock result{Block(radians.size()), Block(radians.size())};
  APERTURA_DISPATCH(sincos_pi)
  (radians.data(), 1 / pi, radians.size(), result.sin.data(), result.cos.data());
  return result;
}

ComplexBlock phasors(const Block& radians) {
  const SinCosBlock parts = sincos(radians);
  ComplexBlock result(radians.size());
  result.real() = parts.cos;
  result.imag() = parts.sin;
  return result;
}

}  // namespace apertura::detail
