// Scans a 32 x 32 array at 28 GHz and prints its directivity, beamwidth and sidelobe level.
#include <apertura/array/array.hpp>
#include <apertura/radiation/metrics.hpp>
#include <cmath>
#include <cstdio>

int main() {
  namespace ap = apertura;
  const double frequency = 28e9;
  const double pitch = 0.55 * ap::wavelength(frequency);
  const ap::Array array(ap::layouts::rectangular(32, 32, pitch, pitch), frequency, {},
                        std::make_shared<ap::elements::Cosine>(frequency, 0.5));

  std::puts("scan (deg)  peak (deg)  directivity (dBi)  beamwidth (deg)  sidelobe (dB)");
  for (const double scan : {0.0, 15.0, 30.0, 45.0, 60.0}) {
    const auto steered = array.steer(scan, 0);
    const ap::Peak peak = ap::peak(*steered);
    const ap::Cut cut = ap::cut_at_phi(*steered, 0);
    std::printf("%10.1f  %10.3f  %17.3f  %15.3f  %13.2f\n", scan, peak.theta, peak.directivity_dbi,
                cut.beamwidth.value_or(NAN), ap::sidelobe_level_db(*steered).value_or(NAN));
  }
}
