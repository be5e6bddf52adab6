#include "metasurface/inversion.hpp"

#include <algorithm>

namespace apertura::metasurface {

ComplexVector fit_modulation(const System& system, const GridTransform& modulation, bool scalar,
                             const std::vector<ComplexVector>& currents,
                             const std::vector<ComplexVector>& fields, int steps) {
  const PolarGrid& grid = system.grid;
  const GridTransform& transform = system.transform;
  std::vector<Banded> values;
  std::vector<Banded> images;
  for (std::size_t port = 0; port < currents.size(); ++port) {
    values.push_back(transform.to_grid(currents[port]));
    images.push_back(transform.room_for_harmonics());
    transform.to_harmonics(fields[port], images.back());
  }
  Banded harmonics = modulation.room_for_harmonics();

  // Sets the images to P(w) times the currents, and returns the squared norm of their coefficients.
  const auto apply = [&](const ComplexVector& coefficients) {
    modulation.to_harmonics(coefficients, harmonics);
    grid.for_each_band(3, [&](Index band, double* w) {
      double* field = w + grid.ring_size();
      modulation.to_angles(harmonics, band, w);
      for (std::size_t port = 0; port < images.size(); ++port) {
        APERTURA_DISPATCH(apply_load)
        (scalar ? w : nullptr, scalar ? nullptr : w, values[port].band(band), grid.angles, field);
        transform.from_angles(field, band, images[port]);
      }
    });
    return transform.keep_projections(images);
  };
  const auto adjoint_of_images = [&] {
    grid.for_each_band(3, [&](Index band, double* sum) {
      double* field = sum + grid.ring_size();
      std::fill(sum, field, 0.0);
      for (std::size_t port = 0; port < images.size(); ++port) {
        transform.to_angles(images[port], band, field);
        APERTURA_DISPATCH(add_sensitivity)(field, values[port].band(band), grid.angles, scalar,
                                           sum);
      }
      modulation.from_angles(sum, band, harmonics);
    });
    return modulation.from_harmonics(harmonics);
  };

  // The gradient is updated in place of the residuals, so a step reads the tables only once.
  ComplexVector descent = adjoint_of_images();
  ComplexVector direction = descent;
  ComplexVector solution = ComplexVector::Zero(descent.size());
  double slope = descent.squaredNorm();
  const double enough = 1e-8 * slope;
  for (int step = 0; step < steps && slope > enough; ++step) {
    const double length = slope / apply(direction);
    solution += length * direction;
    descent -= length * adjoint_of_images();
    direction = descent + descent.squaredNorm() / slope * direction;
    slope = descent.squaredNorm();
  }
  return solution;
}

}  // namespace apertura::metasurface
