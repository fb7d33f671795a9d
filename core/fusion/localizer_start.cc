// How the Localizer starts, and starts again.

#include <cmath>
#include <utility>

#include "core/fusion/frame_input.h"
#include "core/fusion/health.h"
#include "core/fusion/localizer.h"
#include "core/geo/angle.h"
#include "core/geo/convert.h"
#include "core/geo/rotation.h"
#include "core/ins/strapdown.h"

namespace wayfix {

void Localizer::SetStartHint(StartHint hint) {
  if (hint.place && HasLocalMap()) {
    throw Error(
        "the map has a local frame, with no latitude and longitude; give the start as x and y, as "
        "--near-xy does");
  }
  if (!IsSound(hint)) throw Error("the start's x, y, height or heading is out of range");
  if (hint.xy_m && map_.grid) hint.place = map_.grid->Unproject(*hint.xy_m, 0);
  map_starter_.SetHint(hint);
  if (hint.heading_rad) starter_.SetHeading(*hint.heading_rad, hint.place);
}

Outcome Localizer::TakeHint(const v1::PoseHint& given, LocalizerOutput& output) {
  std::optional<StartHint> hint = ToHint(given);
  if (!hint || (hint->place && HasLocalMap())) return Outcome::kMalformed;
  if (hint->xy_m && map_.grid) hint->place = map_.grid->Unproject(*hint->xy_m, 0);
  // With no map, nothing could bear a place out.
  if (!map_.grid && !HasMap() && (buffer_ || !hint->heading_rad)) return Outcome::kNotFused;
  if (AgreesWith(*hint)) return Outcome::kRedundant;
  Restart(output.verdicts);
  initial_.reset();
  if (hint->xy_m) hint->place.reset();
  SetStartHint(*hint);
  return Outcome::kUsed;
}

/// A click on a screen is not exact, and must not cost a good pose.
bool Localizer::AgreesWith(const StartHint& hint) {
  constexpr double kClickM = 1.5;
  constexpr double kSameHeadingRad = Radians(30);
  if (!buffer_ || !hint.place || Estimate().map_status() != v1::Estimate::GOOD) return false;
  const Pose& pose = buffer_->newest().filter.nav.pose;
  Geodetic place = *hint.place;
  place.height_m = hint.height_m.value_or(pose.position.height_m);
  const Eigen::Vector3d apart_m = EnuOffset(pose.position, place);
  const double heading_rad = ToAttitude(pose.q_enu_body).heading_rad;
  return apart_m.head<2>().norm() <= kClickM && std::abs(apart_m.z()) <= SearchArea::kSameLevelM &&
         std::abs(WrapAngle(hint.heading_rad.value_or(heading_rad) - heading_rad)) <=
             kSameHeadingRad;
}

std::string Localizer::WaitingFor() const {
  if (initial_) return "waiting for the IMU to reach the time of the initial state";
  if (!map_.grid && !(HasMap() && map_starter_.has_rough_position())) return starter_.waiting_for();
  return fmt::format("{}; or {}", map_starter_.waiting_for(), starter_.waiting_for());
}

void Localizer::SearchForStart(const v1::Sweep& sweep, const SweepView& view,
                               LocalizerOutput& output) {
  constexpr double kSilenceS = 1;
  const Time time =
      FromUnixNanoseconds(sweep.time_ns()) + FromSeconds(stated_.sweep_shifts_s[sweep.lidar()]);
  const bool timely = newest_sample_ && std::abs(ToSeconds(time - newest_sample_->time)) <=
                                            options_.sweeps.max_lead_s;
  if (initial_ || !timely || !HasMap()) return;
  // Sightings by two LiDARs would differ by the errors of their mountings and clocks.
  if (!searching_lidar_) searching_lidar_ = {0, time};
  if (sweep.lidar() != 0 && sweep.lidar() != searching_lidar_->first &&
      ToSeconds(time - searching_lidar_->second) < kSilenceS) {
    return;
  }
  searching_lidar_ = {sweep.lidar(), time};
  output.sweep = map_starter_.AddSweep(view, time, *sweeps_->matcher());
  if (!output.sweep) return;
  ++counts_.searches;
  Count(*output.sweep);
  initial_ = map_starter_.found();
}

void Localizer::StartIfGiven(const ins::ImuSample& sample) {
  if (!initial_ || sample.time < initial_->time) return;
  const InitialState given = *std::exchange(initial_, std::nullopt);
  // Too long before the IMU's first sample, the state is of no use: wait for fixes instead.
  if (ToSeconds(sample.time - given.time) > options_.delay.max_imu_gap_s) return;
  FusedState first{.filter = StartFromGiven(given, options_.start, imu_noise_),
                   .start = given.time};
  const bool is_found = map_starter_.found().has_value();
  // Unlike the caller's word, a place found in the map has still to be borne out.
  if (is_found) first.last_upset = given.time;
  if (map_starter_.is_provisional() && sweeps_) {
    first.standing = Standing::kOnProbationSinceStart;
    sweeps_->tracker().BeginProbation();
    sweeps_->tracker().DoubtThePlace();
  }
  starter_.Retire();
  Start(first, is_found ? Teller::kSweep : Teller::kCaller,
        ins::Interpolate(newest_sample_.value_or(sample), sample, given.time));
}

void Localizer::StartIfMoving(const ins::ImuSample& sample) {
  map_starter_.AddImu(sample);
  const std::optional<MotionStarter::Start> start = starter_.Take(sample);
  if (!start) return;
  // The map gives a far better heading than a slow vehicle's fixes do.
  constexpr double kMapsTurnS = 3;
  const bool map_has_turn = HasMap() && !start->is_under_way && start->waited_s < kMapsTurnS;
  if (map_has_turn || map_starter_.IsWorthWaitingFor(start->state)) return;
  Start({.filter = start->state, .start = sample.time, .last_upset = sample.time}, Teller::kFix,
        sample);
  starter_.Watch(*start);
  if (sweeps_) sweeps_->tracker().DoubtThePlace();
}

void Localizer::Start(FusedState first, Teller teller, const ins::ImuSample& sample) {
  ins::FilterState& filter = first.filter;
  first.grid = map_.grid ? *map_.grid : Grid::Around(filter.nav.pose.position);
  first.map_doubt = map_.typical_doubt;
  first.loosest_tie_m = first.map_doubt.earth_m;
  first.rig = stated_;
  first.knows_map = filter.rests_on_lidar = teller == Teller::kSweep;
  if (const std::optional<double> sigma_m = starter_.FixSigmaM()) first.NoteFix(*sigma_m);
  ins::DoubtEarthOffset(std::pow(first.map_doubt.earth_m, 2),
                        first.knows_map ? ins::Held::kPlaceInMap : ins::Held::kPlaceOnEarth,
                        filter);

  ins::Observation::Jacobian told = ins::Observation::Jacobian::Zero();
  if (teller == Teller::kSweep && sweeps_) {
    ins::SweepSource source = sweeps_->SourceOf(static_cast<int>(searching_lidar_.value().first));
    source.angular_rate_radps = sample.angular_rate_radps;
    told = ins::PoseSeenBy(source, filter.nav).jacobian;
  } else if (teller == Teller::kFix) {
    told = ins::Observe(filter.nav, ins::AntennaMeasurement()).jacobian;
  } else {
    // The caller's time is on the receiver's clock.
    const Eigen::Vector3d rate_radps = filter.nav.pose.q_enu_body * sample.angular_rate_radps;
    told.col(ins::kImuClock) << -filter.nav.velocity_enu_mps, -rate_radps;
    filter.nav.pose = {
        Displace(filter.nav.pose.position, -stated_.fix_shift_s * filter.nav.velocity_enu_mps),
        Exp(-stated_.fix_shift_s * rate_radps) * filter.nav.pose.q_enu_body};
  }
  OpenRig(stated_, told, filter);
  buffer_.emplace(options_, imu_noise_, first, sample, FromProto(rig_.wheel_position_m()));
}

void Localizer::Discard(std::vector<Verdict>& verdicts) {
  if (buffer_) buffer_->Drain(verdicts);
  for (const auto& [arrival, held] : held_) verdicts.push_back(held.Judged(Outcome::kAheadOfImu));
  held_.clear();
  // After a start the vehicle may have left the rough position.
  StartHint hint = buffer_ ? StartHint() : map_starter_.hint();
  // In a local map no fix can tell where to start again.
  if (buffer_ && HasLocalMap() && IsOnEarth(buffer_->newest().filter))
    hint.place = buffer_->newest().filter.nav.pose.position;
  buffer_.reset();
  starter_.Reset();
  map_starter_ = MapStarter(options_.search);
  map_starter_.SetHint(hint);
  searching_lidar_.reset();
  if (sweeps_) sweeps_->Reset();
  gnss_source_ = GnssSourceChooser(options_.fixes.handover_s);
}

void Localizer::Restart(std::vector<Verdict>& verdicts) {
  if (buffer_) ++counts_.restarts;
  Discard(verdicts);
}

}  // namespace wayfix
