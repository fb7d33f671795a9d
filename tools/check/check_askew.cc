// A LiDAR that is mounted a few degrees otherwise than the rig says.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "core/geo/angle.h"
#include "core/geo/convert.h"
#include "tools/check/checks.h"

namespace wayfix::check {
namespace {

/// Load, the road's crown and a careful mounting of the IMU give less.
constexpr double kAskewDeg = 3;

/// From the start of the drive to its end, by the first other sensor that tells.
std::optional<double> SpeedGainedMps(const Inquiry& inquiry) {
  constexpr double kSpanS = 0.5;
  for (const Channel channel : {kWheel, kReference, kFixes, kRaw}) {
    const std::optional<Witness>& witness = inquiry.witnesses[channel];
    if (!witness || witness->speed_mps.empty()) continue;
    const Signal& speed_mps = witness->speed_mps;
    const double gained_mps = speed_mps.Mean(speed_mps.end_s() - kSpanS, kSpanS) -
                              speed_mps.Mean(speed_mps.begin_s() + kSpanS, kSpanS);
    if (std::isfinite(gained_mps)) return inquiry.direction * gained_mps;
  }
  return std::nullopt;
}

/// Up by the IMU, without what the vehicle's speeding up and turning add over a short drive.
Eigen::Vector3d UpByGravity(const Inquiry& inquiry, bool believes_steps) {
  const Survey& survey = inquiry.survey;
  const double span_s = survey.channels[kImu].last_s - survey.channels[kImu].first_s;
  if (!std::isgreater(span_s, 0)) return MeanUp(survey);
  Eigen::Vector3d gained_mps = Eigen::Vector3d::Zero();
  const LidarStep* last = nullptr;
  for (const LidarStep& step : survey.lidar.steps) {
    if (!believes_steps || !step.has_velocity) continue;
    gained_mps += (step.end_s - step.begin_s) * step.turn_radps.cross(step.velocity_mps);
    if (last != nullptr) gained_mps += step.velocity_mps - last->velocity_mps;
    last = &step;
  }
  gained_mps = FromProto(survey.rig.t_body_lidar().rotation()) * gained_mps;
  // In a tunnel the sweeps miss some of that.
  gained_mps.y() = SpeedGainedMps(inquiry).value_or(gained_mps.y());
  return kGravityMps2 * MeanUp(survey) - gained_mps / span_s;
}

/// Such a LiDAR sees a verge or a bank, which tells nothing of its roll.
bool LooksToOneSide(const Survey& survey) {
  constexpr double kOneSided = 0.35;
  const Eigen::Vector3d sum =
      FromProto(survey.rig.t_body_lidar().rotation()) * survey.lidar.view_sum;
  return std::abs(sum.x()) > kOneSided * survey.lidar.views;
}

/// Empty if the road leans no more than it may.
std::string TiltInWords(const Survey& survey, Eigen::Vector3d road_up,
                        const Eigen::Vector3d& gravity_up) {
  // With an IMU that is itself mounted askew, only gravity tells, and the road may slope.
  constexpr double kSlopeDeg = 4;
  const double pitch_rad = Radians(survey.rig.imu_mounting_pitch_deg());
  const Eigen::Vector3d vehicle_up(0, std::sin(pitch_rad), std::cos(pitch_rad));
  if (LooksToOneSide(survey)) road_up.x() = gravity_up.normalized().x();
  const bool is_imu_level = DegreesBetween(gravity_up, vehicle_up) < kAskewDeg + kSlopeDeg;
  const double lean_deg = DegreesBetween(road_up, gravity_up);
  if (DegreesBetween(road_up, vehicle_up) < kAskewDeg ||
      lean_deg < kAskewDeg + (is_imu_level ? 0 : kSlopeDeg)) {
    return "";
  }
  return fmt::format("the road in the sweeps leans by {:.1f} degrees against {}", lean_deg,
                     survey.imu.empty() ? "the body" : "the IMU's gravity");
}

/// Empty if the vehicle drives straight ahead.
std::string YawInWords(const v1::Rig& rig, const Eigen::Vector3d& way, const Eigen::Vector3d& up,
                       bool is_straight) {
  // In curves, a LiDAR ahead of the rear axle moves sideways.
  constexpr double kSwingDeg = 4;
  const Eigen::Vector3d forward = Eigen::Vector3d::UnitY() - up.y() * up;
  // Either way along the axis, since the drive may be in reverse.
  const double left_deg =
      std::remainder(Degrees(std::atan2(forward.cross(way).dot(up), forward.dot(way))) +
                         rig.imu_mounting_yaw_deg(),
                     180);
  if (std::abs(left_deg) < kAskewDeg + (is_straight ? 0 : kSwingDeg)) return "";
  return fmt::format("the sweeps show the vehicle driving {:.1f} degrees {} of forward",
                     std::abs(left_deg), left_deg > 0 ? "left" : "right");
}

}  // namespace

void CheckLidarAskew(Inquiry& inquiry, const AskewEvidence& evidence) {
  const auto& [road_up, way, is_straight] = evidence;
  const Survey& survey = inquiry.survey;
  std::vector<std::string> signs;
  // Velocities that agree on no way are not to be believed.
  if (road_up)
    signs.push_back(TiltInWords(survey, *road_up, UpByGravity(inquiry, way.has_value())));
  if (way) {
    signs.push_back(YawInWords(survey.rig, *way, road_up.value_or(MeanUp(survey)), is_straight));
  }
  std::erase(signs, "");
  if (!signs.empty()) {
    inquiry.Add({"lidar_askew", Severity::kWarning, kLidar,
                 fmt::format("by the rig, {}", fmt::join(signs, ", and ")),
                 "The LiDAR is turned against its rig, unless the IMU is as much askew on the "
                 "vehicle. Run `wayfix calibrate LOG [--map MAP] -o RIG`, and give that rig to "
                 "`localize` or `repair`."});
  } else if (road_up && way && is_straight) {
    inquiry.Pass("lidar_askew");
  } else {
    inquiry.Omit("lidar_askew", "the sweeps do not show both the road and a straight drive on it");
  }
}

}  // namespace wayfix::check
