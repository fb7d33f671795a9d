#include "tools/sim/traffic.h"

#include <algorithm>
#include <cmath>

namespace wayfix::sim {

float Obstacle::Range(const Eigen::Vector3f& origin_m, const Eigen::Vector3f& direction) const {
  const Eigen::Array3f start_m = T_box_world * origin_m;
  const Eigen::Array3f inverse = (T_box_world.linear() * direction).array().inverse();
  const Eigen::Array3f first = (-half_size_m.array() - start_m) * inverse;
  const Eigen::Array3f second = (half_size_m.array() - start_m) * inverse;
  const float entry_m = first.min(second).maxCoeff();
  return entry_m > 0 && entry_m <= first.max(second).minCoeff() ? entry_m : INFINITY;
}

Traffic::Traffic(const Scene& scene, const Road& road, const Vehicle& vehicle, Random random)
    : road_(road), vehicle_(vehicle), drift_m_(scene.jammed ? 0.5 : 4) {
  const double spacing_m = scene.jammed ? 9 : 20 + scene.speed_mps;
  const bool four_lanes = scene.jammed || scene.setting == Scene::Setting::kHighway;
  std::vector<double> lanes_m = {1.75, four_lanes ? -1.75 : vehicle.lane_m()};
  if (four_lanes) lanes_m.insert(lanes_m.end(), {-5.25, 5.25});
  for (const double lane_m : lanes_m) {
    const bool oncoming = lane_m > 0;
    const bool ours = std::abs(lane_m - vehicle.lane_m()) < 2.5;
    const double shift_m = ours ? 0 : random.Between(0, spacing_m);
    const int reach = static_cast<int>(60 / spacing_m) + 1;
    for (int place = -reach; place < reach; ++place) {
      if ((ours && place == 0) || (!scene.jammed && random.Chance(0.4))) continue;
      const bool lorry = random.Chance(0.2);
      const Eigen::Vector3f half_size_m =
          lorry ? Eigen::Vector3f(1.2F, 3.4F, 1.5F) : Eigen::Vector3f(0.9F, 2.2F, 0.65F);
      const Wiggle drift(random, 25);
      cars_.push_back({lane_m, place * spacing_m + shift_m, oncoming ? 0.8 * scene.speed_mps : 0,
                       drift, half_size_m, static_cast<float>(random.Between(0.05, 0.5))});
    }
  }
}

std::vector<Obstacle> Traffic::At(double time_s) const {
  constexpr double kLoopM = 170;  // Oncoming cars come round again, out of sight.
  constexpr double kClearanceM = 0.2;
  const double our_place_m = vehicle_.Along(time_s);
  std::vector<Obstacle> obstacles;
  for (const Car& car : cars_) {
    const double gap_m =
        car.oncoming_mps > 0
            ? std::remainder(car.gap_m - car.oncoming_mps * time_s - our_place_m, kLoopM)
            : car.gap_m + drift_m_ * car.drift(time_s);
    const double up_m = kClearanceM + car.half_size_m.z();
    const Eigen::Vector3f centre_m = road_.At(our_place_m + gap_m, car.lane_m, up_m).cast<float>();
    const Eigen::Vector3f ahead_m =
        road_.At(our_place_m + gap_m + 1, car.lane_m, up_m).cast<float>() - centre_m;
    const Eigen::AngleAxisf unturn(std::atan2(ahead_m.x(), ahead_m.y()), Eigen::Vector3f::UnitZ());
    obstacles.push_back(
        {unturn * Eigen::Translation3f(-centre_m), centre_m, car.half_size_m, car.brightness});
  }
  return obstacles;
}

}  // namespace wayfix::sim
