#include "tools/check/planes.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/geo/angle.h"

namespace wayfix::check {
namespace {

/// No road vehicle carries a LiDAR higher.
constexpr double kMaxLidarHeightM = 4.5;

/// Fits a plane to the points near that of `seed`, again and again.
std::optional<Plane> GrowPlane(Spread seed, const std::vector<Eigen::Vector3d>& points_m) {
  constexpr int kRounds = 3;
  constexpr double kOnPlaneM = 0.15;
  constexpr double kBehindM = 0.5;
  constexpr int kMinPoints = 40;
  int support = 0;
  for (int round = 0; round < kRounds; ++round) {
    SpreadSums sums;
    int behind = 0;
    for (const Eigen::Vector3d& point_m : points_m) {
      const double height_m = seed.normal.dot(point_m - seed.centre.position_m);
      if (std::abs(height_m) < kOnPlaneM) sums.Add({point_m});
      if (height_m < -kBehindM) ++behind;
    }
    if (sums.count() < kMinPoints) return std::nullopt;
    seed = sums.Solve();
    support = sums.count() - behind;
  }
  const double distance_m = -seed.normal.dot(seed.centre.position_m);
  if (support < kMinPoints || distance_m > kMaxLidarHeightM) return std::nullopt;
  return Plane{seed.normal, distance_m, seed.sigmas_m[1], support * seed.sigmas_m[1]};
}

}  // namespace

std::vector<Plane> FindRoadPlanes(const Patches& sweep) {
  // Over this range a road is flat to about a decimetre.
  constexpr double kRangeM = 20;
  constexpr size_t kMaxSeeds = 40;
  constexpr double kDistinctRad = Radians(15);
  std::vector<Eigen::Vector3d> near_m;
  for (const TimedPoint& point : sweep.points()) {
    if (point.position_m.norm() < kRangeM) near_m.push_back(point.position_m);
  }
  std::vector<Spread> seeds;
  for (const Spread& patch : sweep.large_patches()) {
    const Eigen::Vector3d& centre_m = patch.centre.position_m;
    if (centre_m.norm() < kRangeM && -patch.normal.dot(centre_m) < kMaxLidarHeightM) {
      seeds.push_back(patch);
    }
  }

  std::vector<Plane> planes;
  for (size_t i = 0; i < seeds.size(); i += 1 + seeds.size() / kMaxSeeds) {
    const std::optional<Plane> plane = GrowPlane(seeds[i], near_m);
    if (!plane) continue;
    const auto twin = std::ranges::find_if(planes, [&](const Plane& other) {
      return other.normal.dot(plane->normal) > std::cos(kDistinctRad);
    });
    if (twin == planes.end()) {
      planes.push_back(*plane);
    } else if (plane->weight > twin->weight) {
      *twin = *plane;
    }
  }
  if (!planes.empty()) {
    std::swap(planes.front(), *std::ranges::max_element(planes, {}, &Plane::weight));
  }
  return planes;
}

}  // namespace wayfix::check
