#pragma once

#include <cmath>
#include <numbers>

namespace wayfix {

constexpr double Radians(double degrees) { return degrees * (std::numbers::pi / 180); }
constexpr double Degrees(double radians) { return radians * (180 / std::numbers::pi); }

/// The same direction, from -pi to pi.
inline double WrapAngle(double angle_rad) {
  return std::remainder(angle_rad, 2 * std::numbers::pi);
}

}  // namespace wayfix
