#include "tools/sim/road.h"

#include <Eigen/Geometry>
#include <algorithm>

namespace wayfix::sim {

Road::Road(const Scene& scene, Random random)
    : half_width_m_(scene.half_width_m()),
      bearing_rad_(random.Between(0, kTurn)),
      bend_m_(scene.setting == Scene::Setting::kDowntown ? 4 : 13),
      rise_m_(scene.setting == Scene::Setting::kSuburb ? 1.5 : 2.5),
      bends_(random, scene.setting == Scene::Setting::kHighway ? 1100 : 380),
      hills_(random, scene.setting == Scene::Setting::kSuburb ? 400 : 900) {}

Eigen::Vector3d Road::At(double along_m, double left_m, double up_m) const {
  constexpr double kCamber = 0.12;
  const Eigen::Vector2d left = Eigen::Vector2d(-bend_m_ * bends_.Slope(along_m), 1).normalized();
  const Eigen::Vector2d place_m =
      Eigen::Rotation2Dd(bearing_rad_) *
      (Eigen::Vector2d(along_m, bend_m_ * bends_(along_m)) + left_m * left);
  const double across = std::min(1.0, std::abs(left_m) / half_width_m_);
  return {place_m.x(), place_m.y(), rise_m_ * hills_(along_m) - kCamber * across * across + up_m};
}

}  // namespace wayfix::sim
