#include "core/fusion/stated_rig.h"

#include <algorithm>

#include "core/geo/angle.h"
#include "core/geo/convert.h"
#include "core/geo/rig.h"

namespace wayfix {
namespace {

// What tapes and drivers make of a rig that states no sigmas.
constexpr ins::PartPrior kImuClockPrior{0.002, 0.08, 0.1};
constexpr ins::PartPrior kLidarClockPrior{0.0015, 0.08, 0.05};
constexpr ins::PartPrior kAntennaPrior{0.03, 1, 0.02};
constexpr ins::PartPrior kAntennaHeightPrior{0.05, 1, 0.05};
constexpr ins::PartPrior kFixOffsetPrior{0.01, 0.7, 0.1};
constexpr ins::PartPrior kLidarTiltPrior{Radians(0.1), Radians(3), 0.05};
constexpr ins::PartPrior kLidarYawPrior{Radians(0.05), Radians(3), 0.08};

/// A part with a stated sigma is still watched, but it takes evidence to doubt it.
ins::PartPrior AsStated(ins::PartPrior prior, double sigma) {
  constexpr double kChanceDespiteStatement = 1e-4;
  if (sigma == 0) return prior;
  return {sigma, std::max(prior.wide, sigma), kChanceDespiteStatement};
}

}  // namespace

StatedRig StateRig(const v1::Rig& rig, const RigUse& use, double mounting_sigma_deg) {
  constexpr double kWidening = 2;
  const auto prior_of = [&](const ins::PartPrior& unstated, double sigma) -> ins::PartPrior {
    if (use.doubts_all && sigma == 0) return {unstated.usual, kWidening * unstated.wide, 1};
    return AsStated(unstated, sigma);
  };
  StatedRig stated{.has_imu = rig.imu().grade() != v1::ImuModel::ABSENT,
                   .doubts_all = use.doubts_all,
                   .imu_pitch_rad = Radians(rig.imu_mounting_pitch_deg())};
  const v1::RigSigmas& sigmas = rig.sigmas();
  auto& parts = stated.prior.parts;
  if (stated.has_imu) parts[ins::kImuClockPart] = prior_of(kImuClockPrior, sigmas.imu_clock_s());
  parts[ins::kAntennaPart] = prior_of(kAntennaPrior, sigmas.antenna_horizontal_m());
  parts[ins::kAntennaHeightPart] = prior_of(kAntennaHeightPrior, sigmas.antenna_height_m());
  if (use.map_on_earth) parts[ins::kFixOffsetPart] = kFixOffsetPrior;
  if (use.doubts_all) parts[ins::kFixOffsetPart].chance_astray = 1;
  // The vehicle's constraints give this one its wide prior.
  ins::PartPrior imu_yaw{Radians(0.3), Radians(mounting_sigma_deg), use.doubts_all ? 1 : 0.4};
  // With no IMU the body is the vehicle's own frame, which faces the way of travel, or else it is
  // the LiDAR's, against which the LiDAR cannot be turned.
  const bool body_is_lidar =
      !stated.has_imu && FromProto(rig.t_body_lidar().translation_m()).isZero();
  if (!stated.has_imu && !body_is_lidar) imu_yaw.chance_astray = 0;
  parts[ins::kImuYawPart] = AsStated(imu_yaw, Radians(sigmas.imu_mounting_deg()));
  parts[ins::kImuYawPart].wide = imu_yaw.wide;
  stated.prior.stated_imu_yaw_rad = Radians(rig.imu_mounting_yaw_deg());

  const double clock_s = stated.has_imu ? rig.imu_clock_offset_s() : rig.lidar_clock_offset_s();
  stated.fix_shift_s = -clock_s;
  std::vector<v1::Lidar> lidars = LidarsOf(rig);
  lidars.resize(use.sweeps ? std::max<size_t>(lidars.size(), 1) : 0);
  for (int index = 0; index < std::ssize(lidars); ++index) {
    const v1::LidarSigmas& own = lidars[index].sigmas();
    const ins::PartPrior clock = prior_of(kLidarClockPrior, own.clock_s());
    ins::PartPrior tilt = prior_of(kLidarTiltPrior, Radians(own.tilt_deg()));
    ins::PartPrior yaw = prior_of(kLidarYawPrior, Radians(own.yaw_deg()));
    if (index == 0 && body_is_lidar) tilt = yaw = {};
    stated.sweep_shifts_s[index] = lidars[index].clock_offset_s() - clock_s;
    stated.sigmas.segment<4>(ins::LidarClock(index) - ins::kRig) << clock.wide, tilt.wide,
        tilt.wide, yaw.wide;
    if (index > 0) continue;
    parts[ins::kLidarClockPart] = clock;
    parts[ins::kLidarTiltPart] = tilt;
    parts[ins::kLidarYawPart] = yaw;
  }
  for (int part = 0; part < ins::kLidarClockPart; ++part) {
    for (int index = ins::kFirstJudged[part]; index < ins::kFirstJudged[part + 1]; ++index) {
      stated.sigmas[index] = parts[part].wide;
    }
  }
  return stated;
}

void OpenRig(const StatedRig& rig, const ins::Observation::Jacobian& told,
             ins::FilterState& state) {
  state.nav.vehicle.mounting_pitch_rad = rig.imu_pitch_rad;
  state.nav.vehicle.mounting_yaw_rad = rig.prior.stated_imu_yaw_rad;
  state.covariance.diagonal().tail<ins::kRigStates>() = rig.sigmas.cwiseAbs2();
  if (!rig.has_imu) {
    // The filter runs on the first LiDAR's clock. A microsecond of slack keeps the covariance
    // regular.
    constexpr int kLidarClock = ins::LidarClock(0);
    const double variance_s2 = state.covariance(kLidarClock, kLidarClock);
    state.covariance(ins::kImuClock, ins::kImuClock) = variance_s2 + 1e-12;
    state.covariance(ins::kImuClock, kLidarClock) = variance_s2;
    state.covariance(kLidarClock, ins::kImuClock) = variance_s2;
  }
  ins::Observation::Jacobian gains = -told;
  gains.leftCols<ins::kRig>().setZero();
  ins::AddToErrors(ins::kPosition, gains.topRows<3>(), state);
  ins::AddToErrors(ins::kAttitude, gains.bottomRows<3>(), state);
}

}  // namespace wayfix
