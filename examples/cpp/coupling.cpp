// Solves 8 x 6 dipoles over ground by the Kronecker prediction and by the reduced basis.
#include <apertura/array/array.hpp>
#include <apertura/coupling/solve.hpp>
#include <cstdio>

int main() {
  namespace ap = apertura;
  const double frequency = 3e9;
  const ap::coupling::Element dipole = ap::coupling::strip_dipole(0.047, 0.002);
  ap::Positions positions = ap::layouts::rectangular(8, 6, 0.055, 0.05);
  positions.col(2).setConstant(0.025);

  ap::coupling::Options options;
  options.ground = true;
  std::puts("method     pattern error  |S11|  realised gain at 30 deg (dBi)");
  for (const auto method : {ap::coupling::Method::kronecker, ap::coupling::Method::reduced}) {
    options.method = method;
    const auto beam = ap::coupling::solve(dipole, positions, frequency, options)->steer(30, 0);
    std::printf("%-9s  %13.4f  %5.3f  %29.2f\n",
                method == ap::coupling::Method::reduced ? "reduced" : "kronecker",
                beam->error_estimate(), std::abs(beam->s()(0, 0)),
                beam->realized_gain_dbi(ap::Direction{30, 0})[0]);
  }
}
