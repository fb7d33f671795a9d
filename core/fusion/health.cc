#include "core/fusion/health.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/fusion/rig_findings.h"
#include "core/fusion/search_pattern.h"
#include "core/geo/convert.h"

namespace wayfix {
namespace {

constexpr const char* kOnProbation =
    "waiting to drive on: the place found in the map is not certain from one view";

struct Health {
  v1::Estimate::Status status;
  std::string reason;
};

/// What the gate's memory says of the state.
struct Testimony {
  /// Some sensor has borne the state out lately, or the state is fresh.
  bool supported = false;
  /// Set if some sensor contradicts the state: how far off the state is, if that sensor is right.
  std::optional<double> disputed_m;
};

/// Whether the latest refused fix is too rough to be held against the LiDAR.
bool AreFixesOutweighed(const ins::GateOptions& options, const FusedState& state) {
  return state.gate.horizontal(ins::Aid::kGnss).sigma_m > options.witness_sigma_m &&
         ins::Vouches(options, state.gate.horizontal(ins::Aid::kLidar), state.filter.nav.time);
}

Testimony HearSensors(const ins::GateOptions& options, const FusedState& state) {
  const Time now = state.filter.nav.time;
  const std::array records{&state.gate.horizontal(ins::Aid::kLidar),
                           &state.gate.horizontal(ins::Aid::kGnss)};
  const bool vouched_for = std::ranges::any_of(
      records, [&](const ins::Record* record) { return ins::Vouches(options, *record, now); });

  Testimony testimony{.supported = vouched_for};
  for (const ins::Record* record : records) {
    if (record == records.back() && AreFixesOutweighed(options, state)) continue;
    // Against another sensor's word, a lone outlier or an old quarrel counts for nothing.
    const bool insists =
        record->refusals > 1 && ToSeconds(now - record->last_refusal) <= options.support_s;
    const bool overruled =
        vouched_for || std::ranges::any_of(records, [&](const ins::Record* other) {
          return other->last_used > record->last_refusal;
        });
    if (record->refusals == 0 || (overruled && !insists)) continue;
    const double distance_m = std::hypot(record->residual[0], record->residual[1]);
    testimony.disputed_m =
        std::max(testimony.disputed_m.value_or(0), distance_m + kBoundSigmas * record->sigma_m);
  }
  testimony.supported |= !testimony.disputed_m && ToSeconds(now - state.start) <= options.support_s;
  return testimony;
}

bool IsSettling(const HealthOptions& options, const FusedState& state) {
  return state.last_upset &&
         ToSeconds(state.filter.nav.time - *state.last_upset) < options.settle_s;
}

std::string OrRig(const char* reason, std::bitset<ins::kRigParts> parts) {
  return parts.none() ? reason
                      : fmt::format("{}: the rig may be off in {}", reason, PartsInWords(parts));
}

Health HealthOf(const FusionOptions& all_options, const FusedState& state,
                const Testimony& testimony, const PublishedPose& published, double bound_m) {
  const HealthOptions& options = all_options.health;
  const bool bounded = bound_m <= options.lost_bound_m;  // False for NaN.
  if (!bounded) return {v1::Estimate::LOST, "the position is too uncertain"};
  if (state.standing != Standing::kProven) return {v1::Estimate::LOST, kOnProbation};
  if (testimony.disputed_m) {
    if (testimony.supported) return {v1::Estimate::DEGRADED, "the sensors disagree"};
    const bool far = *testimony.disputed_m > options.lost_bound_m;
    return {far ? v1::Estimate::LOST : v1::Estimate::DEGRADED,
            "the measurements contradict the pose"};
  }
  if (!testimony.supported) {
    const std::optional<Time>& step = state.odometry.last_used();
    if (step && ToSeconds(state.filter.nav.time - *step) <= all_options.gate.support_s) {
      return {v1::Estimate::DEGRADED, "following LiDAR odometry, with no match in a map"};
    }
    return {v1::Estimate::DEGRADED,
            state.rig.has_imu ? "coasting on the IMU alone" : "coasting, with no IMU"};
  }
  if (bound_m > options.good_bound_m) {
    const bool is_blurred = kBoundSigmas * state.map_doubt.blur_m > options.good_bound_m / 2;
    return {v1::Estimate::DEGRADED,
            is_blurred ? "the map is blurred here"
                       : OrRig("the position is uncertain", published.widening_parts)};
  }
  if (IsSettling(options, state)) {
    return {v1::Estimate::DEGRADED, "waiting for measurements to bear out a new pose"};
  }
  if (Degrees(std::sqrt(published.covariance(5, 5))) > options.good_heading_sigma_deg) {
    return {v1::Estimate::DEGRADED, OrRig("the heading is uncertain", published.turning_parts)};
  }
  return {v1::Estimate::GOOD, ""};
}

/// Why a pose that is good in the map is not so on the earth.
std::string ReasonOnEarth(const ins::GateOptions& options, const FusedState& state,
                          const PublishedPose& published) {
  if (state.map_doubt.earth_m > options.witness_sigma_m)
    return "the map is tied to the earth too loosely";
  if (published.nav.earth_offset_enu_m.head<2>().norm() > options.witness_sigma_m)
    return "the fixes lie off the map";
  return OrRig("the place on the earth is uncertain", published.widening_parts_on_earth);
}

void SetPlace(const FusedState& state, const ins::NavState& nav, v1::Estimate& estimate) {
  const Geodetic& place = nav.pose.position;
  const Grid grid = state.grid ? *state.grid : Grid::Around(place);
  const Eigen::Vector2d position_m = grid.Project(place).position_m;
  estimate.set_x_m(position_m.x());
  estimate.set_y_m(position_m.y());
  estimate.set_z_m(place.height_m);
  if (grid.is_local()) return;
  *estimate.mutable_position() = ToProto(place);
  *estimate.mutable_earth_offset_enu_m() = ToProto(nav.earth_offset_enu_m);
}

void SetMotion(const FusedState& state, const PublishedPose& published, v1::Estimate& estimate) {
  const ins::NavState& nav = published.nav;
  *estimate.mutable_q_enu_body() = ToProto(nav.pose.q_enu_body);
  *estimate.mutable_velocity_enu_mps() = ToProto(nav.velocity_enu_mps);
  *estimate.mutable_velocity_sigma_enu_mps() = ToProto(published.velocity_sigma_mps);
  if (state.rig.has_imu) {
    *estimate.mutable_accelerometer_bias_mps2() = ToProto(nav.accelerometer_bias_mps2);
    *estimate.mutable_gyroscope_bias_radps() = ToProto(nav.gyroscope_bias_radps);
  }
  estimate.set_on_lidar_clock(state.is_on_lidar_clock());
  estimate.set_standing(state.vehicle.standing());
  estimate.set_mounting_pitch_rad(nav.vehicle.mounting_pitch_rad);
  estimate.set_mounting_yaw_rad(nav.vehicle.mounting_yaw_rad);
  estimate.set_wheel_scale(nav.vehicle.wheel_scale);
  for (const double entry : published.covariance.reshaped()) estimate.add_pose_covariance(entry);
}

}  // namespace

double HorizontalSigma(const ins::FilterState& state) {
  const auto persistent = state.sensitivity.middleRows<2>(ins::kPosition);
  const Eigen::Matrix2d covariance_m2 =
      state.covariance.block<2, 2>(ins::kPosition, ins::kPosition) +
      persistent * persistent.transpose();
  return ins::WorstSigma(covariance_m2(0, 0), covariance_m2(1, 1), covariance_m2(0, 1));
}

bool IsOnEarth(const ins::FilterState& state) {
  return IsValid(ToProto(state.nav.pose.position)) &&
         state.nav.velocity_enu_mps.norm() <= kMaxSpeedMps &&
         std::isfinite(state.covariance.trace());
}

bool IsProbationHopeless(const ins::GateOptions& options, const FusedState& state) {
  constexpr double kPatienceS = 5;
  if (state.standing == Standing::kProven) return false;
  const auto age_s = [&](Time time) { return ToSeconds(state.filter.nav.time - time); };
  const ins::Record& fixes = state.gate.horizontal(ins::Aid::kGnss);
  // A vehicle at rest never ends a probation, and its sweeps would outvote true fixes for good.
  constexpr double kTellingFixM = 0.5;
  if (fixes.agreeing >= options.lockout_count && fixes.sigma_m <= kTellingFixM &&
      ToSeconds(fixes.last_refusal - fixes.agreeing_since) >= options.gnss_lockout_s) {
    return true;
  }
  const std::optional<Time> last_fix = fixes.refusals > 0 ? fixes.last_refusal : fixes.last_used;
  const Time last_match = state.gate.horizontal(ins::Aid::kLidar).last_used.value_or(state.start);
  return age_s(last_match) > kPatienceS && last_fix && age_s(*last_fix) <= options.support_s;
}

bool IsDisputed(const ins::GateOptions& options, const FusedState& state) {
  return HearSensors(options, state).disputed_m.has_value();
}

bool IsTrustworthy(const FusionOptions& options, const FusedState& state) {
  // Here even one refused fix counts, or a wrong state could pick integers that agree with it.
  const ins::Record& fixes = state.gate.horizontal(ins::Aid::kGnss);
  if (fixes.refusals > 0 && !AreFixesOutweighed(options.gate, state) &&
      ToSeconds(state.filter.nav.time - fixes.last_refusal) <= options.gate.support_s) {
    return false;
  }
  return state.standing == Standing::kProven && !IsDisputed(options.gate, state) &&
         !IsSettling(options.health, state);
}

v1::Estimate MakeEstimate(const FusionOptions& options, const FusedState& state,
                          ins::RigBelief& belief) {
  const ins::NavState& nav = state.filter.nav;
  if (state.standing == Standing::kOnProbationSinceStart)
    return MakeStartingEstimate(nav.time, kOnProbation);
  state.WeighRig(state.filter, belief);
  const PublishedPose published = Publish(state, belief);
  const Testimony testimony = HearSensors(options.gate, state);
  const Health on_map = HealthOf(options, state, testimony, published, published.map_bound_m);
  const Health on_earth = HealthOf(options, state, testimony, published, published.earth_bound_m);

  v1::Estimate estimate;
  estimate.set_time_ns(ToUnixNanoseconds(nav.time));
  estimate.set_status(on_earth.status);
  estimate.set_map_status(on_map.status);
  const bool is_earth_alone =
      on_map.status == v1::Estimate::GOOD && on_earth.status != on_map.status;
  estimate.set_reason(is_earth_alone ? ReasonOnEarth(options.gate, state, published)
                                     : on_map.reason);

  // With no support the state has drifted further since the refusal, by up to its own bound.
  // A place on probation may be anywhere in the search that found it.
  const double disputed_m = std::max(testimony.disputed_m.value_or(0),
                                     state.standing != Standing::kProven
                                         ? 2 * SearchPattern::kReachRadii * options.search.radius_m
                                         : 0);
  const auto widened_m = [&](double bound_m) {
    return testimony.supported ? std::max(bound_m, disputed_m) : bound_m + disputed_m;
  };
  estimate.set_horizontal_bound_m(widened_m(published.earth_bound_m));
  estimate.set_map_bound_m(widened_m(published.map_bound_m));
  SetPlace(state, published.nav, estimate);
  SetMotion(state, published, estimate);
  return estimate;
}

v1::Estimate MakeStartingEstimate(Time time, const std::string& waiting_for) {
  v1::Estimate estimate;
  estimate.set_time_ns(ToUnixNanoseconds(time));
  estimate.set_status(v1::Estimate::STARTING);
  estimate.set_reason(waiting_for);
  return estimate;
}

Pose PoseOf(const v1::Estimate& estimate) {
  return {estimate.has_position()
              ? FromProto(estimate.position())
              : Grid::Local().Unproject({estimate.x_m(), estimate.y_m()}, estimate.z_m()),
          FromProto(estimate.q_enu_body())};
}

const char* Name(v1::Estimate::Status status) {
  switch (status) {
    case v1::Estimate::STARTING:
      return "starting";
    case v1::Estimate::GOOD:
      return "good";
    case v1::Estimate::DEGRADED:
      return "degraded";
    default:
      return "lost";
  }
}

}  // namespace wayfix
