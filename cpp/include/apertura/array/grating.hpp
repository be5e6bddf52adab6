// Grating lobes of lattices.
#pragma once

#include <vector>

#include "apertura/radiation/directions.hpp"

namespace apertura {

/// The other directions in which all elements of a line or plane lattice steered to `beam` add in
/// phase, nearest first. Mirror images behind a plane are left out. The lobes of a line are cones;
/// each is given where it meets the half-plane through the line and the beam.
std::vector<Direction> grating_lobes(const Positions& positions, double frequency, Direction beam);

}  // namespace apertura
