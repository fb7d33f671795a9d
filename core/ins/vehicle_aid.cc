#include "core/ins/vehicle_aid.h"

#include <cmath>

#include "core/geo/angle.h"
#include "core/ins/velocity_observation.h"

namespace wayfix::ins {
namespace {

/// With nothing else to suggest that the vehicle stands, its speed must be a crawl's by this
/// margin.
constexpr double kSureSpeedSigmas = 2;

void ForgetMounting(const VehicleOptions& options, FilterState& state) {
  Forget(kMountingPitch, Radians(options.mounting_sigma_deg), state);
  Forget(kMountingYaw, Radians(options.mounting_sigma_deg), state);
  Forget(kSquat, Radians(options.squat_sigma_deg_per_mps2), state);
  Forget(kAxleOffset, options.axle_sigma_m, state);
}

void LetCalibrationWander(const VehicleOptions& options, double elapsed_s, FilterState& state) {
  for (const int index : {kMountingPitch, kMountingYaw}) {
    state.covariance(index, index) += std::pow(Radians(options.mounting_walk_deg), 2) * elapsed_s;
  }
  state.covariance(kWheelScale, kWheelScale) += std::pow(options.wheel_scale_walk, 2) * elapsed_s;
}

/// Follows a run of refusals, and says whether it has lasted too long to blame on the road.
bool IsRefusedForLong(const VehicleOptions& options, const GateResult& result, Time now,
                      std::optional<Time>& since) {
  if (result.verdict != GateVerdict::kOutlier) {
    since.reset();
    return false;
  }
  if (!since) since = now;
  return ToSeconds(now - *since) >= options.relearn_s;
}

}  // namespace

void ForgetCalibration(const VehicleOptions& options, FilterState& state) {
  ForgetMounting(options, state);
  Forget(kWheelScale, options.wheel_scale_sigma, state);
}

void VehicleAid::Constrain(const VehicleModel& model, const ImuInterval& interval,
                           const ImuSample& reading, Witnesses witnesses, FilterState& state) {
  LetCalibrationWander(model.vehicle, interval.length_s, state);
  scope_ = witnesses.rough ? Scope::kAllButRig : Scope::kAll;
  if (interval.quiet_s == 0) cruising_ = false;
  if (state.nav.velocity_enu_mps.norm() > model.standstill.max_speed_mps) past_ = Past::kDrove;
  standing_ = model.standstill.enabled && !witnesses.disputed &&
              interval.quiet_s >= model.standstill.quiet_s && HoldStill(model, interval, state);
  if (standing_ || !model.vehicle.no_slide) return;
  // A vehicle steers by its map, even where the map's own errors make it seem to slide.
  HoldOnCourse(model, reading, witnesses.lidar_vouches ? Scope::kVehicle : scope_, state);
}

std::optional<GateResult> VehicleAid::TakeWheelSpeed(const VehicleModel& model, double speed_mps,
                                                     const ImuSample& reading, FilterState& state) {
  const VehicleOptions& options = model.vehicle;
  const Time now = state.nav.time;
  if (last_wheel_speed_ && ToSeconds(now - *last_wheel_speed_) < options.wheel_interval_s) {
    return std::nullopt;
  }
  last_wheel_speed_ = now;
  const double slip_mps =
      options.wheel_slip_per_mps2 * BodyAcceleration(state.nav, reading).y() * speed_mps;
  const AxleSpeed wheels{reading, model.axle_m, speed_mps,
                         std::hypot(options.wheel_sigma_mps, slip_mps)};
  const GateResult result = UpdateIfLikely(model.gate, Observe(state.nav, wheels), state, scope_);
  if (IsRefusedForLong(options, result, now, spinning_since_)) {
    Forget(kWheelScale, options.wheel_scale_sigma, state);
  }
  return result;
}

// An IMU cannot tell a smooth cruise from a standstill, so the filter's own velocity must agree.
// Once it has disagreed, a doubt that merely grows must not let the standstill in: a vehicle
// cannot stop without the IMU noticing.
bool VehicleAid::MayBeStanding(const StandstillOptions& options, const FilterState& state) const {
  const ErrorMatrix& covariance = state.covariance;
  const double sigma_mps =
      WorstSigma(covariance(kVelocity, kVelocity), covariance(kVelocity + 1, kVelocity + 1),
                 covariance(kVelocity, kVelocity + 1));
  const double speed_mps = state.nav.velocity_enu_mps.head<2>().norm();
  if (cruising_ || past_ == Past::kUnknown) {
    return speed_mps + kSureSpeedSigmas * sigma_mps <= options.crawl_speed_mps;
  }
  return sigma_mps <= options.max_speed_mps &&
         speed_mps <= (past_ == Past::kDrove ? options.max_speed_mps : options.crawl_speed_mps);
}

bool VehicleAid::HoldStill(const VehicleModel& model, const ImuInterval& interval,
                           FilterState& state) {
  const StandstillOptions& options = model.standstill;
  const double noise_radps = model.imu.gyroscope_noise_density / std::sqrt(interval.length_s);
  const Standstill standstill{interval.mean, options.velocity_sigma_mps,
                              std::hypot(options.yaw_rate_sigma_radps, noise_radps)};
  cruising_ = !MayBeStanding(options, state) ||
              UpdateIfLikely(model.gate, Observe(state.nav, standstill), state, scope_).verdict ==
                  GateVerdict::kOutlier;
  if (!cruising_) {
    past_ = Past::kStood;
  } else if (past_ == Past::kStood) {
    past_ = Past::kUnknown;
  }
  return !cruising_;
}

void VehicleAid::HoldOnCourse(const VehicleModel& model, const ImuSample& reading, Scope scope,
                              FilterState& state) {
  const VehicleOptions& options = model.vehicle;
  const double speed_mps = state.nav.velocity_enu_mps.norm();
  const double wander_mps = Radians(options.wander_sigma_deg) * speed_mps;
  const double slip_mps =
      Radians(options.slip_deg_per_mps2) * BodyAcceleration(state.nav, reading).x() * speed_mps;
  const NoSlide no_slide{reading, model.axle_m,
                         std::hypot(options.sideways_sigma_mps, wander_mps, slip_mps),
                         std::hypot(options.vertical_sigma_mps, wander_mps)};
  const GateResult result = UpdateIfLikely(model.gate, Observe(state.nav, no_slide), state, scope);
  if (IsRefusedForLong(options, result, state.nav.time, sliding_since_)) {
    ForgetMounting(options, state);
  }
}

}  // namespace wayfix::ins
