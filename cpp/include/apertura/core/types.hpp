// Number types and physical constants. Units are SI; the time factor is exp(+jwt).
#pragma once

#include <Eigen/Core>
#include <complex>

namespace apertura {

using Index = Eigen::Index;
using Complex = std::complex<double>;
using RealVector = Eigen::VectorXd;
using ComplexVector = Eigen::VectorXcd;
using RealMatrix = Eigen::MatrixXd;
using ComplexMatrix = Eigen::MatrixXcd;
using Vector3 = Eigen::Vector3d;
using Matrix3 = Eigen::Matrix3d;

/// One row (x, y, z) per point.
using Positions = Eigen::Matrix<double, Eigen::Dynamic, 3, Eigen::RowMajor>;

inline constexpr double pi = 3.14159265358979323846;
inline constexpr double speed_of_light = 299792458.0;
inline constexpr double free_space_impedance = 376.730313668;

constexpr double wavelength(double frequency) { return speed_of_light / frequency; }
constexpr double wavenumber(double frequency) { return 2 * pi * frequency / speed_of_light; }
constexpr double to_radians(double degrees) { return degrees * (pi / 180); }
constexpr double to_degrees(double radians) { return radians * (180 / pi); }

}  // namespace apertura
