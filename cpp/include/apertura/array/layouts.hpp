// Element positions of common arrays, in metres and centred on the origin.
#pragma once

#include <optional>
#include <vector>

#include "apertura/core/types.hpp"

namespace apertura::layouts {

Positions linear(Index n, double spacing, const Vector3& axis = Vector3::UnitZ());

/// In the x-y plane. Element ix * ny + iy is in column ix and row iy.
Positions rectangular(Index nx, Index ny, double dx, double dy);

/// As rectangular(), with odd rows moved dx / 2 along x. The default dy makes it equilateral.
Positions triangular(Index nx, Index ny, double dx, std::optional<double> dy = std::nullopt);

/// A ring in the x-y plane, anticlockwise from +x.
Positions circular(Index n, double radius);

/// Concentric rings, one after another. A radius of zero with a count of one is a centre element.
Positions rings(const std::vector<Index>& counts, const std::vector<double>& radii);

/// Rings stacked along z. Element i * n_along + j is at azimuth i and height j.
Positions cylindrical(Index n_around, Index n_along, double radius, double spacing);

/// A Fibonacci spiral of equal areas on a sphere, or on its cap from +z to `max_theta` degrees.
Positions spherical(Index n, double radius, double max_theta = 180);

/// A Fibonacci spiral of equal areas on a disc in the x-y plane.
Positions sunflower(Index n, double radius);

/// Rotations that turn an element's +z to each normal, and its +x as near to `up` as can be.
/// Where a normal is parallel to `up`, the element's +y stays along the global +y if it can.
std::vector<Matrix3> facing(const Positions& normals, const Vector3& up = Vector3::UnitZ());

}  // namespace apertura::layouts
