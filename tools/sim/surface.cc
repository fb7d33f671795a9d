#include "tools/sim/surface.h"

#include <cmath>

#include "tools/sim/random.h"

namespace wayfix::sim {
namespace {

/// From 0 up to `period`.
double Phase(double value, double period) { return value - period * std::floor(value / period); }

bool IsPainted(double along_m, double left_m, const Scene& scene) {
  constexpr double kLaneM = 3.5;
  constexpr double kHalfLineM = 0.075;
  const bool highway = scene.setting == Scene::Setting::kHighway;
  const double side_m = std::abs(left_m);
  if (!highway && Phase(along_m, 170) > 166) return Phase(left_m, 1) < 0.5;  // A zebra crossing.
  if (side_m < kHalfLineM || std::abs(side_m - (scene.half_width_m() - 0.4)) < kHalfLineM)
    return true;
  const double dash_period_m = highway ? 18 : 9;
  return std::abs(side_m - kLaneM) < kHalfLineM &&
         Phase(along_m, dash_period_m) < dash_period_m / 3;
}

double RoadReflectivity(double along_m, double left_m, const Scene& scene, uint64_t seed) {
  const double wear = Patch(seed, along_m / 1.7, left_m / 1.1);
  if (IsPainted(along_m, left_m, scene)) return 0.4 + 0.25 * wear;
  const bool mended = Patch(seed + 7, along_m / 6, left_m / 2.5) < 0.04;
  return (mended ? 0.06 : 0.11) + 0.015 * wear;
}

}  // namespace

double Reflectivity(const Surface& surface, const Eigen::Vector3f& place_m, const Scene& scene,
                    uint64_t seed) {
  const double along_m = place_m.x();
  const double left_m = place_m.y();
  switch (surface.kind) {
    case Surface::Kind::kRoad:
      return RoadReflectivity(along_m, left_m, scene, seed);
    case Surface::Kind::kMovedLanes:
      return RoadReflectivity(along_m + 4, left_m + 0.7, scene, seed + 99);
    case Surface::Kind::kNewAsphalt:
      return 0.04;
    case Surface::Kind::kPaving:
      return surface.reflectivity * (0.9 + 0.2 * Patch(seed, along_m / 1.2, left_m / 1.2));
    case Surface::Kind::kGrass:
      return surface.reflectivity * (0.8 + 0.4 * Patch(seed, along_m / 2.1, left_m / 1.6));
    case Surface::Kind::kFacade: {
      const bool window = Phase(along_m + left_m, 3.1) < 1.3 && Phase(place_m.z(), 3) > 1.1;
      return window ? 0.05 : surface.reflectivity;
    }
    case Surface::Kind::kPanels:
      return surface.reflectivity * (0.7 + 0.6 * Patch(seed, along_m / 2.5, left_m > 0 ? 1 : 0));
    case Surface::Kind::kPlain:
      break;
  }
  return surface.reflectivity;
}

}  // namespace wayfix::sim
