#include "benchmarks/core/runtime/circle_drive.h"

#include <cmath>

#include "core/geo/convert.h"
#include "core/geo/rotation.h"

namespace wayfix {
namespace {

constexpr Time kCircleStart = FromUnixNanoseconds(1'700'000'000'000'000'000);
constexpr double kCircleRadiusM = 100;
constexpr double kCircleRateRadps = 0.1;

Motion CircleAt(Time time) {
  const double angle_rad = kCircleRateRadps * ToSeconds(time - kCircleStart);
  const Eigen::Quaterniond q_enu_body = Exp({0, 0, angle_rad});
  const Geodetic centre{Radians(48), Radians(11), 500};
  return {{Displace(centre, q_enu_body * Eigen::Vector3d(kCircleRadiusM, 0, 0)), q_enu_body},
          q_enu_body * Eigen::Vector3d(0, kCircleRateRadps * kCircleRadiusM, 0),
          {0, 0, kCircleRateRadps}};
}

template <typename Content>
Content& Stamp(Content* content, Time time, Time arrival) {
  content->set_time_ns(ToUnixNanoseconds(time));
  content->set_arrival_time_ns(ToUnixNanoseconds(arrival));
  return *content;
}

}  // namespace

std::vector<v1::Frame> CircleDrive::FramesAt(uint64_t sample) {
  constexpr int kPoints = 2000;
  const Time now = kCircleStart + FromSeconds(1.0 * sample / kImuHz);
  const Time measured = now - std::chrono::milliseconds(50);
  const Motion motion = CircleAt(now);
  const Eigen::Quaterniond q_body_enu = motion.pose.q_enu_body.conjugate();
  const Eigen::Vector3d earth_radps = EarthRateEnu(motion.pose.position);
  const Eigen::Vector3d turn_radps = motion.angular_rate_body_radps + 2 * earth_radps;

  std::vector<v1::Frame> frames;
  v1::Imu& imu = Stamp(frames.emplace_back().mutable_imu(), now, now);
  *imu.mutable_specific_force_mps2() = ToProto(
      q_body_enu * (turn_radps.cross(motion.velocity_enu_mps) - GravityEnu(motion.pose.position)));
  *imu.mutable_angular_rate_radps() =
      ToProto(Eigen::Vector3d(motion.angular_rate_body_radps + q_body_enu * earth_radps));
  if (sample % (kImuHz / 10) == 0) {
    v1::Sweep& sweep = Stamp(frames.emplace_back().mutable_sweep(), measured, now);
    for (auto* values : {sweep.mutable_x_m(), sweep.mutable_y_m(), sweep.mutable_z_m(),
                         sweep.mutable_intensity()}) {
      values->Resize(kPoints, 1);
    }
  }
  if (sample % (kImuHz / 5) == 1) {
    v1::GnssFix& fix = Stamp(frames.emplace_back().mutable_gnss_fix(), measured, now);
    *fix.mutable_position() = ToProto(CircleAt(measured).pose.position);
    for (int entry = 0; entry < 9; ++entry) fix.add_covariance_enu_m2(entry % 4 == 0 ? 1e-3 : 0);
    fix.set_quality(v1::GnssFix::RTK_FIXED);
  }
  return frames;
}

double CircleDrive::ErrorOf(const v1::Estimate& estimate) {
  const Geodetic truth = CircleAt(FromUnixNanoseconds(estimate.time_ns())).pose.position;
  return EnuOffset(truth, FromProto(estimate.position())).head<2>().norm();
}

MatchResult CircleDrive::Match(const SweepView& /*sweep*/, Time time, const Motion& /*prior*/) {
  MatchResult result{.status = MatchStatus::kMatched,
                     .pose = CircleAt(time).pose,
                     .has_height = true,
                     .has_tilt = true,
                     .has_heading = true};
  result.covariance.diagonal() << 1e-3, 1e-3, 1e-3, 1e-6, 1e-6, 1e-6;
  return result;
}

}  // namespace wayfix
