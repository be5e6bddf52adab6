// The field of each analytic element, for kernel files. See simd.hpp for the rules of those.
#pragma once

#include "array/element_kernel.hpp"
#include "numerics/simd_math.hpp"

namespace apertura::detail::APERTURA_ISA::formulas {

inline constexpr double half_turn = 3.14159265358979323846;

/// The horizon belongs to the front, even after the rounding of a rotation.
inline constexpr double horizon = -1e-15;

struct Vec {
  Batch x;
  Batch y;
  Batch z;
};

inline Vec operator+(const Vec& a, const Vec& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vec operator*(const Vec& a, Batch b) { return {a.x * b, a.y * b, a.z * b}; }
inline Vec splat(const double* v) { return {Batch(v[0]), Batch(v[1]), Batch(v[2])}; }
inline Vec zeros() { return {Batch(0.0), Batch(0.0), Batch(0.0)}; }

inline Batch dot(const Vec& a, const Vec& b) {
  return xsimd::fma(a.x, b.x, xsimd::fma(a.y, b.y, a.z * b.z));
}

inline Vec turned(const double* rotation, const Vec& v) {
  return splat(rotation) * v.x + splat(rotation + 3) * v.y + splat(rotation + 6) * v.z;
}

inline Vec turned_back(const double* rotation, const Vec& v) {
  return {dot(splat(rotation), v), dot(splat(rotation + 3), v), dot(splat(rotation + 6), v)};
}

/// A field in the element's frame. Any part along the line of sight is dropped later.
struct ComplexVec {
  Vec real;
  Vec imag;
};

inline Batch in_front(const Vec& r, Batch value) {
  return xsimd::select(r.z >= Batch(horizon), value, Batch(0.0));
}

/// sin(pi x) / (pi x).
inline Batch sinc_pi(Batch x) {
  const Batch safe = xsimd::max(xsimd::abs(x), Batch(1e-100));
  return sincos_pi(safe).sin / (safe * Batch(half_turn));
}

/// (cos(a c) - cos a) / (1 - c^2) with a = k length / 2, as a product that keeps its digits.
inline Batch wire_factor(const ElementModel& model, Batch cosine) {
  if (model.length == 0) return Batch(1.0);
  const Batch half(model.length_waves / 2);
  return sinc_pi(half + half * cosine) * sinc_pi(half - half * cosine);
}

inline Batch natural_log(Batch x) {
#if XSIMD_VERSION_MAJOR < 9 && defined(__AVX512BW__)
  // The logarithm of xsimd 8 does not compile for this instruction set.
  double values[lanes];
  x.store_unaligned(values);
  for (double& value : values) value = __builtin_log(value);
  return load(values);
#else
  return xsimd::log(x);
#endif
}

inline Batch power(Batch base, double exponent) {
  const int halves = exponent <= 16 ? static_cast<int>(2 * exponent) : -1;
  if (halves != 2 * exponent) {
    const Batch logarithm = Batch(exponent) * natural_log(xsimd::max(base, Batch(1e-300)));
    return xsimd::select(base > Batch(0.0), xsimd::exp(logarithm), Batch(0.0));
  }
  Batch result = halves % 2 == 1 ? xsimd::sqrt(base) : Batch(1.0);
  for (int i = 0; i < halves / 2; ++i) result *= base;
  return result;
}

struct Dipole {
  static constexpr bool is_complex = false;
  static constexpr bool is_one_sided = false;
  static ComplexVec field(const ElementModel& model, const Vec& r) {
    const Vec axis = splat(model.axis);
    return {axis * wire_factor(model, dot(axis, r)), zeros()};
  }
};

/// The dipole and its image, divided by j so that a level dipole has a real field.
template <bool tilted>
struct DipoleOverGround {
  static constexpr bool is_complex = tilted;
  static constexpr bool is_one_sided = true;
  static ComplexVec field(const ElementModel& model, const Vec& r) {
    const SinCos lift = sincos_pi(r.z * Batch(2 * model.height_waves));
    const Vec axis = splat(model.axis);
    const Batch direct = in_front(r, wire_factor(model, dot(axis, r)));
    if constexpr (!tilted) return {axis * (direct * (lift.sin + lift.sin)), zeros()};
    const Vec image_axis{-axis.x, -axis.y, axis.z};
    const Vec image = image_axis * in_front(r, wire_factor(model, dot(image_axis, r)));
    return {axis * (direct * lift.sin) + image * -lift.sin, (axis * direct + image) * -lift.cos};
  }
};

template <bool circular>
struct Cosine {
  static constexpr bool is_complex = circular;
  static constexpr bool is_one_sided = true;
  static ComplexVec field(const ElementModel& model, const Vec& r) {
    const Batch z = xsimd::max(r.z, Batch(0.0));
    const Batch size = in_front(r, power(z, model.exponent));
    // The Ludwig-3 unit vectors are (1, 0, -x / (1 + z)) and (0, 1, -y / (1 + z)), less r_hat.
    const Batch dip = -size / (Batch(1.0) + z);
    const Vec along_x{size, Batch(0.0), dip * r.x};
    const Vec along_y{Batch(0.0), size, dip * r.y};
    const Vec parts = splat(model.polarization);
    return {along_x * parts.x + along_y * parts.y, along_y * parts.z};
  }
};

struct Patch {
  static constexpr bool is_complex = false;
  static constexpr bool is_one_sided = true;
  static ComplexVec field(const ElementModel& model, const Vec& r) {
    const Vec axis = splat(model.axis);
    const Batch along = dot(axis, r);
    const Batch across = axis.x * r.y - axis.y * r.x;
    const Batch slots = sincos_pi(along * Batch(model.length_waves)).cos *
                        sinc_pi(across * Batch(model.width_waves));
    return {Vec{axis.x * r.z, axis.y * r.z, -along} * in_front(r, slots), zeros()};
  }
};

struct ThreeGpp {
  static constexpr bool is_complex = false;
  static constexpr bool is_one_sided = false;
  static ComplexVec field(const ElementModel& model, const Vec& r) {
    constexpr double beamwidth = 65 * half_turn / 180;
    constexpr double nepers_per_db = 0.11512925464970229;
    const Vec up = splat(model.axis);
    const Vec ahead = splat(model.boresight);
    const Batch height = dot(up, r);
    // Azimuth is zero at the poles, whatever rounding has left in the other two cosines.
    const auto at_pole = xsimd::abs(dot(ahead, r)) + xsimd::abs(r.y) < Batch(1e-14);
    const Batch x = xsimd::select(at_pole, Batch(1e-100), dot(ahead, r));
    const Batch y = xsimd::select(at_pole, Batch(0.0), r.y);
    const Batch level = xsimd::sqrt(x * x + y * y);
    const Batch inverse = Batch(1.0) / level;
    const Batch elevation = xsimd::atan(height * inverse);
    const Batch azimuth = Batch(2.0) * xsimd::atan(y / xsimd::max(level + x, Batch(1e-300)));
    const Batch squared = elevation * elevation + azimuth * azimuth;
    // The limits of 30 dB on each cut never bind before the same limit on their sum.
    const Batch loss_db =
        xsimd::select(x < Batch(-0.5) * level, Batch(30.0),
                      xsimd::min(squared * Batch(12 / (beamwidth * beamwidth)), Batch(30.0)));
    const Vec side{Batch(0.0), Batch(1.0), Batch(0.0)};
    const Vec theta_hat = (ahead * x + side * y) * (height * inverse) + up * -level;
    const Vec phi_hat = (ahead * -y + side * x) * inverse;
    const Vec parts = splat(model.polarization) * xsimd::exp(loss_db * Batch(-nepers_per_db));
    return {theta_hat * parts.x + phi_hat * parts.y, zeros()};
  }
};

/// Calls visit(Formula()) with the formula of a polarised model.
template <class Visitor>
void with_formula(const ElementModel& model, Visitor visit) {
  switch (model.kind) {
    case ElementKind::dipole_over_ground:
      return model.axis[2] == 0 ? visit(DipoleOverGround<false>())
                                : visit(DipoleOverGround<true>());
    case ElementKind::cosine:
      return model.polarization[2] == 0 ? visit(Cosine<false>()) : visit(Cosine<true>());
    case ElementKind::patch:
      return visit(Patch());
    case ElementKind::three_gpp:
      return visit(ThreeGpp());
    default:
      return visit(Dipole());
  }
}

}  // namespace apertura::detail::APERTURA_ISA::formulas
