#include "tools/sim/lidar.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"

namespace wayfix::sim {
namespace {

constexpr float kMaxRangeM = 80;
constexpr double kRangeSigmaM = 0.02;
/// The vehicle's pose is worked out this often in a turn, and held to first order between.
constexpr int kPosesPerTurn = 20;

/// Those that a column of rays toward `heading` may meet.
void FindInLine(const std::vector<Obstacle>& obstacles, const Eigen::Vector3f& origin_m,
                const Eigen::Vector3f& heading, std::vector<const Obstacle*>& in_line) {
  in_line.clear();
  for (const Obstacle& obstacle : obstacles) {
    const Eigen::Vector3f to_centre_m = obstacle.centre_m - origin_m;
    const float reach_m = obstacle.half_size_m.norm() + 0.5F;
    const float aside_m = to_centre_m.x() * heading.y() - to_centre_m.y() * heading.x();
    if (std::abs(aside_m) < reach_m && to_centre_m.dot(heading) > -reach_m)
      in_line.push_back(&obstacle);
  }
}

void AddReturn(const Echo& echo, const Eigen::Vector3f& direction, float gain, float offset_s,
               Random& noise, v1::Sweep& sweep) {
  // Far and dark spots drop out most.
  const double weakness = echo.range_m / kMaxRangeM * 0.03 / (echo.brightness + 0.02);
  if (std::isinf(echo.range_m) || noise.Chance(0.02 + weakness)) return;
  const auto range_m = static_cast<float>(echo.range_m + noise.RoughNormal(kRangeSigmaM));
  const double level = Lidar::kFullScale * gain * echo.brightness;
  sweep.add_x_m(range_m * direction.x());
  sweep.add_y_m(range_m * direction.y());
  sweep.add_z_m(range_m * direction.z());
  sweep.add_intensity(static_cast<float>(static_cast<int>(
      std::clamp(level + noise.RoughNormal(2 + 0.1 * level), 0.0, Lidar::kFullScale))));
  sweep.add_time_offset_s(offset_s);
}

}  // namespace

Eigen::Isometry3d Lidar::T_body_lidar() {
  return Eigen::Translation3d(-0.2, 0.9, 1.3) *
         Eigen::AngleAxisd(kTurn / 4, Eigen::Vector3d(0.006, -0.004, 1).normalized());
}

Lidar::Lidar(int beams, const World& world, const Vehicle& vehicle, const Traffic& traffic,
             Random random)
    : world_(world),
      vehicle_(vehicle),
      traffic_(traffic),
      seed_(random.Bits()),
      columns_(beams == 64 ? 1000 : 1800) {
  if (beams != 64 && beams != 32 && beams != 16) {
    throw Error("a simulated LiDAR has 16, 32 or 64 beams, not {}", beams);
  }
  const double lowest_deg = beams == 64 ? -24.8 : beams == 32 ? -30.7 : -15;
  const double highest_deg = beams == 64 ? 2 : beams == 32 ? 10.7 : 15;
  const double day_gain = random.Between(0.75, 1.25);
  for (int beam = 0; beam < beams; ++beam) {
    const double elevation_rad =
        kTurn / 360 * std::lerp(lowest_deg, highest_deg, beam / (beams - 1.0));
    lasers_.push_back({static_cast<float>(std::cos(elevation_rad)),
                       static_cast<float>(std::sin(elevation_rad)),
                       static_cast<float>(day_gain * (1 + random.Normal(0.15)))});
  }
}

void Lidar::Scan(double time_s, v1::Sweep& sweep) const {
  Random noise(seed_ + std::llround(1e3 * time_s));
  const int columns_per_pose = columns_ / kPosesPerTurn;
  const auto offset_of = [&](int column) { return kPeriodS * (1.0 * column / columns_ - 0.5); };
  const auto pose_at = [&](int column) -> Eigen::Matrix<float, 3, 4> {
    return (vehicle_.T_world_body(time_s + offset_of(column)) * T_body_lidar())
        .affine()
        .cast<float>();
  };
  Eigen::Matrix<float, 3, 4> next_pose = pose_at(0);
  Eigen::Matrix<float, 3, 4> last_pose = next_pose;
  std::vector<Obstacle> obstacles;
  std::vector<const Obstacle*> in_line;
  for (int column = 0; column < columns_; ++column) {
    if (column % columns_per_pose == 0) {
      last_pose = std::exchange(next_pose, pose_at(column + columns_per_pose));
      obstacles = traffic_.At(time_s + offset_of(column));
    }
    const float share = static_cast<float>(column % columns_per_pose) / columns_per_pose;
    const Eigen::Matrix<float, 3, 4> pose = last_pose + share * (next_pose - last_pose);
    // It turns clockwise, and faces forward in the middle of the sweep.
    const auto azimuth_rad = static_cast<float>(-kTurn * offset_of(column) / kPeriodS);
    const Eigen::Vector3f level(std::cos(azimuth_rad), std::sin(azimuth_rad), 0);
    const Eigen::Vector3f origin_m = pose.col(3);
    const Eigen::Vector3f heading = pose.leftCols<3>() * level;
    FindInLine(obstacles, origin_m, heading, in_line);

    for (size_t first = 0; first < lasers_.size(); first += World::kFanRays) {
      World::Fan fan;
      for (int ray = 0; ray < World::kFanRays; ++ray) {
        fan[ray] = lasers_[first + ray].cosine * heading + lasers_[first + ray].sine * pose.col(2);
      }
      std::array<Echo, World::kFanRays> echoes = world_.Cast(origin_m, fan, kMaxRangeM);
      for (int ray = 0; ray < World::kFanRays; ++ray) {
        for (const Obstacle* obstacle : in_line) {
          const float range_m = obstacle->Range(origin_m, fan[ray]);
          if (range_m < echoes[ray].range_m) echoes[ray] = {range_m, obstacle->brightness};
        }
        const Laser& laser = lasers_[first + ray];
        AddReturn(echoes[ray], {laser.cosine * level.x(), laser.cosine * level.y(), laser.sine},
                  laser.gain, static_cast<float>(offset_of(column)), noise, sweep);
      }
    }
  }
}

}  // namespace wayfix::sim
