// Designs a 24 GHz metasurface whose two feeds give a flat beam each, and prints how well they do.
#include <apertura/metasurface/synthesize.hpp>
#include <cstdio>

int main() {
  namespace ms = apertura::metasurface;
  const double frequency = 24e9;
  const double lambda = apertura::wavelength(frequency);
  const ms::Aperture aperture(frequency, 3 * lambda, 3.66, 1.52e-3, -1260);
  const ms::SectorBeam beam{{0.5 * lambda, 0}, 30, {45, 135}, apertura::Component::rhcp, -1};

  ms::SynthesisOptions options;
  options.symmetry = 2;  // adds the opposite feed and its beam
  options.steps = 15;
  const ms::Design design = ms::synthesize(aperture, {beam}, options);

  std::printf("depth %.2f, error estimate %.3f\n", design.sheet.depth(),
              design.solved->error_estimate());
  std::puts("feed  phi (deg)  directivity (dBi)  ideal (dBi)  conversion  cross-polar (dB)");
  for (const ms::BeamFigures& figures : design.figures) {
    std::printf("%4td  %9.1f  %17.2f  %11.2f  %10.3f  %16.1f\n", figures.port, figures.phi,
                figures.directivity_dbi, figures.ideal_directivity_dbi,
                figures.conversion_efficiency, figures.cross_polar_db);
  }
}
