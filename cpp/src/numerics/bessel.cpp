#include "numerics/bessel.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/parallel.hpp"

namespace apertura::detail {
namespace {

/// Miller's downward recurrence, scaled by J_0 + 2 J_2 + 2 J_4 + ... = 1.
template <class T>
void recur_downwards(T x, Index orders, T* values) {
  const double size = std::abs(x);
  std::fill_n(values, orders, T(0));
  if (size < 1e-15) {
    values[0] = 1;
    return;
  }
  constexpr double huge = 1e100;
  const T step = 2.0 / x;
  T above = 0;
  T current = 1;
  T sum = 0;
  for (Index n = std::max(orders, static_cast<Index>(size + 10 * std::cbrt(size))) + 16; n > 0;
       --n) {
    if (n < orders) values[n] = current;
    if (n % 2 == 0) sum += 2.0 * current;
    const T below = static_cast<double>(n) * step * current - above;
    above = current;
    current = below;
    if (std::norm(current) > huge * huge) {
      for (T* value : {&above, &current, &sum}) *value /= huge;
      for (Index i = n; i < orders; ++i) values[i] /= huge;
    }
  }
  values[0] = current;
  const T scale = 1.0 / (sum + current);
  for (Index n = 0; n < orders; ++n) values[n] *= scale;
}

void real_orders(double x, Index orders, double* values) {
  // The upward recurrence is stable only while the order is below the argument.
  if (x <= static_cast<double>(orders)) {
    recur_downwards(x, orders, values);
    return;
  }
  values[0] = j0(x);
  if (orders > 1) values[1] = j1(x);
  for (Index n = 2; n < orders; ++n) {
    values[n] = 2 * static_cast<double>(n - 1) / x * values[n - 1] - values[n - 2];
  }
}

/// Halley's iteration, with J'' taken from Bessel's equation.
double polish_zero(int order, double z) {
  for (int pass = 0; pass < 10; ++pass) {
    const double value = jn(order, z);
    const double slope = order / z * value - jn(order + 1, z);
    const double curvature = -slope / z - (1 - (order / z) * (order / z)) * value;
    const double step = value / (slope - value * curvature / (2 * slope));
    z -= step;
    if (std::abs(step) < 1e-5) break;
  }
  return z;
}

}  // namespace

ComplexMatrix bessel_orders(const ComplexVector& x, Index orders) {
  ComplexMatrix table(x.size(), orders);
  parallel_for(x.size(), 128, [&](Index begin, Index end) {
    RealVector real(orders);
    ComplexVector complex(orders);
    for (Index i = begin; i < end; ++i) {
      if (x[i].imag() == 0) {
        real_orders(x[i].real(), orders, real.data());
        complex = real;
      } else {
        recur_downwards(x[i], orders, complex.data());
      }
      table.row(i) = complex;
    }
  });
  return table;
}

std::vector<RealVector> bessel_zeros(Index orders, double limit) {
  // The m-th zero moves smoothly with the order, so each is followed from J_0 upwards.
  const auto most = static_cast<Index>(limit / pi + 1);
  RealMatrix table = RealMatrix::Constant(most, orders, limit);
  parallel_for(most, 4, [&](Index begin, Index end) {
    for (Index m = begin; m < end; ++m) {
      double guess = pi * (static_cast<double>(m) + 0.75);
      for (int order = 0; order < orders; ++order) {
        const double zero = table(m, order) = polish_zero(order, guess);
        if (zero >= limit) break;
        guess = zero + (order == 0 ? pi / 2 : zero - table(m, order - 1));
      }
    }
  });
  std::vector<RealVector> zeros;
  for (Index order = 0; order < orders && table(0, order) < limit; ++order) {
    zeros.emplace_back(table.col(order).head((table.col(order).array() < limit).count()));
  }
  return zeros;
}

BesselTable::BesselTable(Index orders, double limit)
    : series_(terms * (static_cast<Index>(limit) + 2), orders) {
  parallel_for(series_.rows() / terms, 32, [&](Index begin, Index end) {
    RealVector term(orders + terms);
    for (Index centre = begin; centre < end; ++centre) {
      real_orders(static_cast<double>(centre), term.size(), term.data());
      for (Index k = 0; k < terms; ++k) {
        series_.row(centre * terms + k) = term.head(orders);
        // 2 J_n' = J_(n-1) - J_(n+1)
        double below = -term[1];
        for (Index n = 0; n + 1 < term.size(); ++n) {
          const double next = (below - term[n + 1]) / (2 * static_cast<double>(k + 1));
          below = term[n];
          term[n] = next;
        }
      }
    }
  });
}

RealVector BesselTable::operator()(Index order, double scale, const RealVector& x) const {
  RealVector values(x.size());
  for (Index i = 0; i < x.size(); ++i) {
    const double shifted = scale * x[i] + 0.5;
    const auto centre = static_cast<Index>(shifted);
    const double h = scale * x[i] - static_cast<double>(centre);
    const double* series = &series_(centre * terms, order);
    // Even and odd terms apart: two short chains instead of a long one.
    double even = series[terms - 1];
    double odd = 0;
    for (Index k = terms - 3; k >= 0; k -= 2) {
      even = even * (h * h) + series[k];
      odd = odd * (h * h) + series[k + 1];
    }
    values[i] = even + h * odd;
  }
  return values;
}

}  // namespace apertura::detail
