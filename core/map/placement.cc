#include "core/map/placement.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <numeric>

#include "core/map/sweep/sampling.h"

namespace wayfix {
namespace {

Float3 Finite(const Eigen::Vector3d& vector) {
  if (!vector.allFinite()) throw Error("a sweep's pose, motion or mounting is not finite");
  return ToFloat3(vector);
}

}  // namespace

Placement PlaceSweep(const Motion& motion, const LidarRig& rig, const Grid& grid,
                     const PointOptions& options) {
  const GridPlace origin = grid.Project(motion.pose.position);
  const Eigen::Matrix3d grid_from_enu = origin.GridFromEnu();
  return {origin, MakeDeskew(grid_from_enu * motion.pose.q_enu_body.toRotationMatrix(),
                             grid_from_enu * motion.velocity_enu_mps,
                             motion.angular_rate_body_radps, rig, options)};
}

Deskew MakeDeskew(const Eigen::Matrix3d& grid_from_body, const Eigen::Vector3d& velocity_mps,
                  const Eigen::Vector3d& angular_rate_body_radps, const LidarRig& rig,
                  const PointOptions& options) {
  const Eigen::Matrix3d grid_from_lidar = grid_from_body * rig.T_body_lidar.linear();
  const double moving = options.deskew ? 1 : 0;
  return {.x_axis = Finite(grid_from_lidar.col(0)),
          .y_axis = Finite(grid_from_lidar.col(1)),
          .z_axis = Finite(grid_from_lidar.col(2)),
          .origin_m = Finite(grid_from_body * rig.T_body_lidar.translation()),
          .velocity_mps = Finite(moving * velocity_mps),
          .angular_rate_radps = Finite(moving * (grid_from_body * angular_rate_body_radps)),
          .body_up = Finite(grid_from_body.col(2)),
          .intensity_scale = static_cast<float>(kFullIntensity / rig.intensity_full_scale),
          .min_range_m = static_cast<float>(options.min_range_m),
          .max_range_m = static_cast<float>(options.max_range_m),
          .max_height_m = static_cast<float>(options.max_height_m)};
}

float HeightUnderCeiling(const SweepView& sweep, const Deskew& deskew) {
  constexpr size_t kSamples = 1500;
  constexpr float kNearM = 15;
  constexpr float kBandM = 0.1F;
  constexpr int kBands = 24;
  constexpr int kBandsOfCeiling = 3;
  constexpr float kOverLidarM = 0.25F;
  // Walls and trees spread over all heights, and a ceiling keeps to one.
  constexpr float kMinShare = 0.5F;
  // Square metres. A branch or a car's roof has fewer.
  constexpr size_t kMinSquares = 24;
  constexpr int kSide = 32;
  const float lowest_m = Dot(deskew.origin_m, deskew.body_up) + kOverLidarM;
  Deskew near = deskew;
  near.max_range_m = std::min(kNearM, deskew.max_range_m);
  near.max_height_m = lowest_m + kBandM * kBands;
  std::array<int, kBands + 1> points = {};
  std::array<std::bitset<Square(kSide)>, kBands + 1> squares;
  int total = 0;
  ForSampleOf(sweep, kSamples, [&](size_t index) {
    const LocalPoint point = DeskewPoint(sweep, index, near);
    const float over_m = Dot(point.position_m, deskew.body_up) - lowest_m;
    if (point.kind != LocalPoint::kKept || over_m < 0) return;
    const int band = std::min(static_cast<int>(over_m / kBandM), kBands);
    const auto square = [](float length_m) { return static_cast<int>(length_m + 0.5F * kSide); };
    ++points[band];
    squares[band].set(kSide * square(point.position_m.y) + square(point.position_m.x));
    ++total;
  });
  for (int band = 0; band + kBandsOfCeiling <= kBands; ++band) {
    if (lowest_m + kBandM * (band - 2) > deskew.max_height_m) break;
    const int in_band = std::accumulate(&points[band], &points[band + kBandsOfCeiling], 0);
    const size_t spread = (squares[band] | squares[band + 1] | squares[band + 2]).count();
    if (spread >= kMinSquares && in_band > kMinShare * total) {
      return std::min(lowest_m, deskew.max_height_m);
    }
  }
  return deskew.max_height_m;
}

bool IsOnGrid(const GridPlace& place) {
  // Beyond a quarter turn of convergence lies the far side of the earth.
  return std::abs(place.position_m.x() - 5e5) < 1.5e6 && std::abs(place.position_m.y()) < 2.1e7 &&
         std::abs(place.convergence_rad) < 1.5;
}

void CheckSize(const SweepView& sweep) {
  if (sweep.size > SweepView::kMaxPoints) {
    throw Error("a sweep has {} points, over the limit of {}", sweep.size, SweepView::kMaxPoints);
  }
}

}  // namespace wayfix
