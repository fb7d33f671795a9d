#include "tools/check/witness.h"

#include <cmath>

#include "core/geo/angle.h"
#include "core/geo/rotation.h"

namespace wayfix::check {
namespace {

/// A track at 1 Hz is bridged. Longer steps are holes.
constexpr double kMaxTrackStepS = 1.3;
/// More than tyres can give, so it is a jump of the position.
constexpr double kMaxAccelerationMps2 = 12;

void AddTriad(double begin_s, double end_s, const Eigen::Vector3d& values,
              std::array<Signal, 3>& signals) {
  for (int axis = 0; axis < 3; ++axis) signals[axis].Add(begin_s, end_s, values[axis]);
}

bool IsOneMovement(const Travel& before, const Travel& after) {
  // For the jitter of the stamps, which is not divided by a short step.
  constexpr double kNoiseMps = 0.5;
  const double span_s = after.time_s - before.time_s;
  const double change_mps = (after.velocity_enu_mps - before.velocity_enu_mps).norm();
  return span_s > 0 && span_s <= kMaxTrackStepS &&
         change_mps <= kMaxAccelerationMps2 * span_s + kNoiseMps;
}

}  // namespace

std::vector<Travel> TravelsOf(const std::vector<TrackPoint>& track) {
  // The span grows with the noise, so that the velocity is good to some decimetres a second.
  constexpr double kPreciseSigmaM = 0.5;
  constexpr double kPreciseSpanS = 0.35;
  constexpr double kRoughSpanS = 0.95;
  constexpr double kUselessSigmaM = 10;
  std::vector<Travel> travels;
  for (size_t first = 0; first < track.size(); ++first) {
    const TrackPoint& from = track[first];
    const double least_s = from.sigma_m < kPreciseSigmaM ? kPreciseSpanS : kRoughSpanS;
    size_t last = first;
    while (last < track.size() && track[last].time_s - from.time_s < least_s) ++last;
    if (last == track.size()) break;
    const TrackPoint& to = track[last];
    const double span_s = to.time_s - from.time_s;
    const double time_s = from.time_s + span_s / 2;
    if (span_s > least_s + kMaxTrackStepS || std::max(from.sigma_m, to.sigma_m) > kUselessSigmaM) {
      continue;
    }
    if (!travels.empty() && time_s <= travels.back().time_s) continue;
    travels.push_back({time_s, EnuOffset(from.pose.position, to.pose.position) / span_s,
                       track[(first + last) / 2].pose.q_enu_body});
  }
  return travels;
}

Witness ImuWitness(const std::vector<ImuMean>& means) {
  constexpr double kMaxStepS = 0.3;
  Witness witness{.channel = kImu, .has_attitude = true};
  for (size_t i = 1; i < means.size(); ++i) {
    const ImuMean& before = means[i - 1];
    const ImuMean& after = means[i];
    if (after.time_s - before.time_s > kMaxStepS) continue;
    AddTriad(before.time_s, after.time_s, (before.turn + after.turn) / 2, witness.inertial[kTurn]);
    AddTriad(before.time_s, after.time_s, (before.force + after.force) / 2,
             witness.inertial[kForce]);
  }
  return witness;
}

Witness TrackWitness(Channel channel, const std::vector<TrackPoint>& track, double direction) {
  // Slower, the course and the slope are noise, and the antenna swings about the rear axle.
  constexpr double kMinCourseSpeedMps = 2;
  constexpr double kSteepestSlope = 0.3;
  Witness witness{.channel = channel};
  const std::vector<Travel> travels = TravelsOf(track);
  double slope = 0;
  for (size_t i = 1; i < travels.size(); ++i) {
    if (!IsOneMovement(travels[i - 1], travels[i])) continue;
    const double begin_s = travels[i - 1].time_s;
    const double end_s = travels[i].time_s;
    const Eigen::Vector3d& before = travels[i - 1].velocity_enu_mps;
    const Eigen::Vector3d& after = travels[i].velocity_enu_mps;
    const double before_mps = before.head<2>().norm();
    const double after_mps = after.head<2>().norm();
    const double speed_mps = (before_mps + after_mps) / 2;
    witness.speed_mps.Add(begin_s, end_s, speed_mps);
    if (std::min(before_mps, after_mps) > kMinCourseSpeedMps) {
      slope = std::clamp((before.z() + after.z()) / 2 / speed_mps, -kSteepestSlope, kSteepestSlope);
      const double turn_rad =
          WrapAngle(std::atan2(after.y(), after.x()) - std::atan2(before.y(), before.x()));
      const double turn_radps = turn_rad / (end_s - begin_s);
      witness.inertial[kTurn][2].Add(begin_s, end_s, turn_radps);
      witness.inertial[kForce][0].Add(begin_s, end_s, -direction * speed_mps * turn_radps);
    }
    const double along_mps2 = (after_mps - before_mps) / (end_s - begin_s);
    witness.acceleration_mps2.Add(begin_s, end_s, along_mps2);
    witness.inertial[kForce][1].Add(begin_s, end_s,
                                    direction * (along_mps2 + kGravityMps2 * slope));
  }
  return witness;
}

Witness PoseWitness(const std::vector<TrackPoint>& reference) {
  Witness witness{.channel = kReference, .has_attitude = true};
  for (size_t i = 1; i < reference.size(); ++i) {
    const TrackPoint& before = reference[i - 1];
    const TrackPoint& after = reference[i];
    const double span_s = after.time_s - before.time_s;
    if (span_s > kMaxTrackStepS) continue;
    const Eigen::Vector3d turn_rad =
        Log(before.pose.q_enu_body.conjugate() * after.pose.q_enu_body);
    AddTriad(before.time_s, after.time_s, turn_rad / span_s, witness.inertial[kTurn]);
  }
  const std::vector<Travel> travels = TravelsOf(reference);
  for (size_t i = 1; i < travels.size(); ++i) {
    const Travel& before = travels[i - 1];
    const Travel& after = travels[i];
    if (!IsOneMovement(before, after)) continue;
    const Eigen::Vector3d force_enu_mps2 =
        (after.velocity_enu_mps - before.velocity_enu_mps) / (after.time_s - before.time_s) +
        Eigen::Vector3d(0, 0, kGravityMps2);
    AddTriad(before.time_s, after.time_s, after.q_enu_body.conjugate() * force_enu_mps2,
             witness.inertial[kForce]);
    witness.speed_mps.Add(before.time_s, after.time_s,
                          (before.velocity_enu_mps + after.velocity_enu_mps).norm() / 2);
  }
  return witness;
}

Witness LidarWitness(const std::vector<LidarStep>& steps, const Eigen::Quaterniond& q_body_lidar) {
  // The tilt is followed from the turns, and its drift forgotten over this time.
  constexpr double kLevellingS = 20;
  Witness witness{.channel = kLidar, .has_attitude = true};
  Eigen::Vector3d up = Eigen::Vector3d::UnitZ();
  for (size_t i = 0; i < steps.size(); ++i) {
    const LidarStep& step = steps[i];
    const double span_s = step.end_s - step.begin_s;
    const Eigen::Vector3d turn_radps = q_body_lidar * step.turn_radps;
    const Eigen::Vector3d velocity_mps = q_body_lidar * step.velocity_mps;
    AddTriad(step.begin_s, step.end_s, turn_radps, witness.inertial[kTurn]);
    if (step.has_velocity) witness.speed_mps.Add(step.begin_s, step.end_s, velocity_mps.norm());

    const LidarStep& last = steps[i == 0 ? 0 : i - 1];
    if (step.has_velocity && last.has_velocity && last.end_s == step.begin_s) {
      const double begin_s = (last.begin_s + last.end_s) / 2;
      const double end_s = (step.begin_s + step.end_s) / 2;
      const Eigen::Vector3d acceleration_mps2 =
          (velocity_mps - q_body_lidar * last.velocity_mps) / (end_s - begin_s) +
          turn_radps.cross(velocity_mps);
      if (acceleration_mps2.norm() < kMaxAccelerationMps2) {
        AddTriad(begin_s, end_s, acceleration_mps2 + kGravityMps2 * up, witness.inertial[kForce]);
      }
    }
    up = Exp(-span_s * turn_radps) * up + span_s / kLevellingS * Eigen::Vector3d::UnitZ();
    up.normalize();
  }
  return witness;
}

Witness WheelWitness(const std::vector<WheelSample>& wheel) {
  Witness witness{.channel = kWheel};
  for (size_t i = 1; i < wheel.size(); ++i) {
    const WheelSample& before = wheel[i - 1];
    const WheelSample& after = wheel[i];
    const double span_s = after.time_s - before.time_s;
    if (span_s > kMaxTrackStepS) continue;
    witness.speed_mps.Add(before.time_s, after.time_s,
                          std::abs(before.speed_mps + after.speed_mps) / 2);
    witness.inertial[kForce][1].Add(before.time_s, after.time_s,
                                    (after.speed_mps - before.speed_mps) / span_s);
  }
  witness.acceleration_mps2 = witness.inertial[kForce][1];
  return witness;
}

}  // namespace wayfix::check
