#include "array/element_kernel.hpp"

#include "array/element_formulas.hpp"

// Instrumented, the flattened loops take minutes to compile.
#ifdef __SANITIZE_ADDRESS__
#define APERTURA_FLATTEN
#else
#define APERTURA_FLATTEN [[gnu::flatten]]
#endif

namespace apertura::detail::APERTURA_ISA {
namespace {

using namespace formulas;

/// The array factor of one group, as its real and imaginary parts.
SinCos group_factor(const SourceGroups& groups, Count group, const Vec& r) {
  if (groups.starts == nullptr) return {Batch(0.0), Batch(1.0)};
  SinCos sum{Batch(0.0), Batch(0.0)};
  for (Count n = groups.starts[group]; n < groups.starts[group + 1]; ++n) {
    const SinCos phase = sincos_pi(dot(splat(groups.positions + 3 * n), r));
    const Batch real(groups.weights[2 * n]);
    const Batch imag(groups.weights[2 * n + 1]);
    sum.cos += real * phase.cos - imag * phase.sin;
    sum.sin += real * phase.sin + imag * phase.cos;
  }
  return sum;
}

void add_component(const ComplexVec& field, const Vec& unit, Count count, double* to) {
  double real[lanes];
  double imag[lanes];
  dot(field.real, unit).store_unaligned(real);
  dot(field.imag, unit).store_unaligned(imag);
  for (Count i = 0; i < count && i < lanes; ++i) {
    to[2 * i] += real[i];
    to[2 * i + 1] += imag[i];
  }
}

template <class Formula>
APERTURA_FLATTEN void add_fields(const ElementModel& model, const SourceGroups& groups,
                                 const DirectionTrig& directions, double* e_theta, double* e_phi) {
  for (Count i = 0; i < directions.count; i += lanes) {
    const Count left = directions.count - i;
    const Batch sin_theta = load_some(directions.sin_theta + i, left);
    const Batch cos_theta = load_some(directions.cos_theta + i, left);
    const Batch sin_phi = load_some(directions.sin_phi + i, left);
    const Batch cos_phi = load_some(directions.cos_phi + i, left);
    const Vec r{sin_theta * cos_phi, sin_theta * sin_phi, cos_theta};
    ComplexVec sum{zeros(), zeros()};
    for (Count group = 0; group < groups.count; ++group) {
      const double* rotation = groups.rotations + 9 * group;
      const Vec own = turned_back(rotation, r);
      if (Formula::is_one_sided && xsimd::all(own.z < Batch(horizon))) continue;
      const ComplexVec local = Formula::field(model, own);
      const SinCos factor = group_factor(groups, group, r);
      const Vec real = turned(rotation, local.real);
      sum = {sum.real + real * factor.cos, sum.imag + real * factor.sin};
      if constexpr (Formula::is_complex) {
        const Vec imag = turned(rotation, local.imag);
        sum = {sum.real + imag * -factor.sin, sum.imag + imag * factor.cos};
      }
    }
    const Batch scale(model.scale);
    const Vec theta_hat{cos_theta * cos_phi, cos_theta * sin_phi, -sin_theta};
    add_component(sum, theta_hat * scale, left, e_theta + 2 * i);
    add_component(sum, Vec{-sin_phi, cos_phi, Batch(0.0)} * scale, left, e_phi + 2 * i);
  }
}

/// An element's field in the global frame, less its part along r.
template <class Formula>
ComplexVec transverse_field(const ElementModel& model, const double* rotation, const Vec& r) {
  const ComplexVec local = Formula::field(model, turned_back(rotation, r));
  const auto across = [&](const Vec& v) { return v + r * -dot(v, r); };
  return {across(turned(rotation, local.real)),
          Formula::is_complex ? across(turned(rotation, local.imag)) : zeros()};
}

template <class Formula>
APERTURA_FLATTEN void add_overlap(const ElementModel& model, const ElementPair& pair,
                                  const AngleRule& polar, const AngleRule& azimuth, double* sum) {
  Batch real(0.0);
  Batch imag(0.0);
  for (Count j = 0; j < azimuth.count; j += lanes) {
    const Batch sin_phi = load(azimuth.sin + j);
    const Batch cos_phi = load(azimuth.cos + j);
    const Batch phi_weight = load(azimuth.weights + j);
    for (Count i = 0; i < polar.count; ++i) {
      const Vec r{cos_phi * Batch(polar.sin[i]), sin_phi * Batch(polar.sin[i]),
                  Batch(polar.cos[i])};
      const ComplexVec a = transverse_field<Formula>(model, pair.first, r);
      const ComplexVec b = transverse_field<Formula>(model, pair.second, r);
      const SinCos phase = sincos_pi(dot(splat(pair.offset), r));
      const Batch weight = phi_weight * Batch(polar.weights[i] * polar.sin[i]);
      Batch in_phase = dot(a.real, b.real) * weight;
      if constexpr (Formula::is_complex) {
        in_phase += dot(a.imag, b.imag) * weight;
        const Batch quadrature = (dot(a.imag, b.real) - dot(a.real, b.imag)) * weight;
        real -= quadrature * phase.sin;
        imag += quadrature * phase.cos;
      }
      real += in_phase * phase.cos;
      imag += in_phase * phase.sin;
    }
  }
  double parts[2][lanes];
  real.store_unaligned(parts[0]);
  imag.store_unaligned(parts[1]);
  for (Count i = 0; i < 2 * lanes; ++i) {
    sum[i / lanes] += model.scale * model.scale * parts[i / lanes][i % lanes];
  }
}

}  // namespace

void add_element_fields(const ElementModel& model, const SourceGroups& groups,
                        const DirectionTrig& directions, double* e_theta, double* e_phi) {
  with_formula(model, [&](auto formula) {
    add_fields<decltype(formula)>(model, groups, directions, e_theta, e_phi);
  });
}

void add_element_overlap(const ElementModel& model, const ElementPair& pair, const AngleRule& polar,
                         const AngleRule& azimuth, double* sum) {
  with_formula(model, [&](auto formula) {
    add_overlap<decltype(formula)>(model, pair, polar, azimuth, sum);
  });
}

}  // namespace apertura::detail::APERTURA_ISA
