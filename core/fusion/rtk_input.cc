#include "core/fusion/rtk_input.h"

#include <utility>

#include "core/fusion/health.h"
#include "core/geo/convert.h"
#include "core/gnss/frames.h"

namespace wayfix {
namespace {

gnss::PositionPrior PredictAntenna(const ins::FilterState& state, ins::AntennaMeasurement antenna,
                                   double clock_sigma_s) {
  const Pose& pose = state.nav.pose;
  antenna.position = Displace(pose.position, ins::AntennaOffset(state.nav, antenna));
  const Eigen::Vector3d travel_m = state.nav.velocity_enu_mps * clock_sigma_s;
  const Eigen::Matrix3d covariance_enu_m2 =
      ins::PredictionCovariance(state, ins::Observe(state.nav, antenna)).topLeftCorner<3, 3>() +
      travel_m * travel_m.transpose();
  const Eigen::Matrix3d ecef_from_enu = EcefFromEnu(pose.position);
  return {ToEcef(antenna.position), ecef_from_enu * covariance_enu_m2 * ecef_from_enu.transpose()};
}

}  // namespace

RtkInput::RtkInput(const FusionOptions& options, const gnss::RtkOptions& rtk,
                   Eigen::Vector3d lever_arm_m)
    : options_(options), lever_arm_m_(std::move(lever_arm_m)), engine_(rtk) {}

std::optional<Outcome> RtkInput::Obstacle(const v1::GnssRaw& raw) const {
  if (raw.content_case() == v1::GnssRaw::CONTENT_NOT_SET || !IsValidTime(raw.time_ns()) ||
      !IsValidTime(raw.arrival_time_ns())) {
    return Outcome::kMalformed;
  }
  if (!raw.has_rover_epoch() || !last_epoch_) return std::nullopt;
  const double step_s = ToSeconds(FromUnixNanoseconds(raw.time_ns()) - *last_epoch_);
  if (step_s == 0) return Outcome::kDuplicate;
  // After a longer step back the engine starts afresh, so that one wild stamp locks nothing out.
  if (step_s < 0 && step_s >= -options_.delay.buffer_s) return Outcome::kOutOfOrder;
  return std::nullopt;
}

std::optional<RtkReport> RtkInput::Feed(const v1::GnssRaw& raw,
                                        const std::optional<DelayBuffer>& buffer) {
  const Time stamp = FromUnixNanoseconds(raw.time_ns());
  std::optional<gnss::PositionPrior> prior;
  if (raw.has_rover_epoch() && buffer) prior = PriorAt(stamp + clock_correction_, *buffer);
  std::optional<gnss::RtkSolution> solution = gnss::Feed(engine_, raw, prior);
  if (!solution) return std::nullopt;
  last_epoch_ = stamp;
  if (solution->quality != gnss::Quality::kNone) {
    clock_correction_ = gnss::ToUtc(solution->time) - stamp;
  }
  return RtkReport{prior, *std::move(solution)};
}

std::optional<gnss::PositionPrior> RtkInput::PriorAt(Time time, const DelayBuffer& buffer) const {
  const RtkPriorOptions& options = options_.rtk_prior;
  const FusedState& newest = buffer.newest();
  const double shift_s = newest.FixShiftS();
  time += FromSeconds(newest.rig.fix_shift_s + shift_s);
  if (!options.enabled || !IsTrustworthy(options_, newest) ||
      buffer.Obstacle(Sensor::kGnssRaw, time) ||
      ToSeconds(time - newest.filter.nav.time) > options.max_lead_s) {
    return std::nullopt;
  }
  const ins::FilterState state = newest.Likeliest(buffer.StateAt(time));
  const ins::AntennaMeasurement antenna{.lever_arm_m = lever_arm_m_, .shift_s = shift_s};
  if (kBoundSigmas * ins::SigmaGivenRig(state, ins::Observe(state.nav, antenna)) >
      options.max_bound_m) {
    return std::nullopt;
  }
  return PredictAntenna(state, antenna, options.clock_sigma_s);
}

}  // namespace wayfix
