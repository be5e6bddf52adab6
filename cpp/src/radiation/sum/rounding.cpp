#include "radiation/sum/rounding.hpp"

#include <iomanip>

#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {

double phase_rounding(const Cloud& cloud, double frequency, double tol) {
  const double rounding = 4e-16 * wavenumber(frequency) * cloud.reach();
  if (rounding <= tol) return rounding;
  const std::string cause =
      text(std::setprecision(3), "sources lie up to ", cloud.reach() / wavelength(frequency),
           " wavelengths from the origin, where rounding in their phases ");
  const char* remedy = "; check the units of positions and frequency, or move the origin nearer";
  if (!(rounding < 1e-2)) fail(cause, "leaves no correct digits", remedy);
  warn(text(std::setprecision(1), cause, "limits the accuracy to ", rounding, " instead of tol ",
            tol, remedy));
  return rounding;
}

}  // namespace apertura::detail
