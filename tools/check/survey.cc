#include "tools/check/survey.h"

#include <cmath>

#include "core/geo/convert.h"
#include "core/gnss/frames.h"

namespace wayfix::check {
namespace {

/// Tracks and wheel speeds are thinned to about 10 Hz, and kept for an hour of that.
constexpr double kMinTrackStepS = 0.08;
constexpr size_t kMaxTrackPoints = 36'000;

/// Sorts by time, and drops repeats and what lies hours from the rest, as a stray stamp does.
template <typename Sample>
void PutInOrder(std::vector<Sample>& samples) {
  if (samples.empty()) return;
  std::vector<std::pair<double, size_t>> order;
  order.reserve(samples.size());
  for (const Sample& sample : samples) order.emplace_back(sample.time_s, order.size());
  std::ranges::sort(order);
  const double middle_s = order[order.size() / 2].first;
  std::vector<Sample> sorted;
  for (const auto& [time_s, index] : order) {
    if (std::abs(time_s - middle_s) > kMaxSeriesSpanS / 2) continue;
    if (sorted.empty() || time_s > sorted.back().time_s) sorted.push_back(samples[index]);
  }
  samples = std::move(sorted);
}

/// Adds to a series at its thinned rate. Returns false if it is full.
template <typename Sample>
bool AddThinly(const Sample& sample, std::vector<Sample>& series) {
  if (series.size() >= kMaxTrackPoints) return false;
  if (series.empty() || std::abs(sample.time_s - series.back().time_s) >= kMinTrackStepS) {
    series.push_back(sample);
  }
  return true;
}

TrackPoint PointOfFix(const v1::GnssFix& fix) {
  const double variance_m2 =
      StatesSigma(fix) ? std::max(fix.covariance_enu_m2(0), fix.covariance_enu_m2(4)) : 0;
  return {UnixSeconds(fix.time_ns()),
          {FromProto(fix.position())},
          std::sqrt(variance_m2),
          fix.quality() == v1::GnssFix::RTK_FIXED};
}

}  // namespace

bool StatesSigma(const v1::GnssFix& fix) {
  return fix.covariance_enu_m2_size() == 9 && fix.covariance_enu_m2(0) > 0 &&
         fix.covariance_enu_m2(4) > 0 && fix.covariance_enu_m2(8) > 0;
}

void Surveyor::Add(const v1::Frame& frame) {
  if (frame.has_imu()) AddImu(frame.imu());
  if (frame.has_gnss_fix()) AddFix(frame.gnss_fix());
  if (frame.has_gnss_raw()) AddRaw(frame.gnss_raw());
  if (frame.has_wheel_speed()) AddWheel(frame.wheel_speed());
  if (frame.has_sweep()) AddSweep(frame.sweep());
}

void Surveyor::AddSweep(const v1::Sweep& sweep) {
  const bool is_known = sweep.lidar() < kMaxLidars;
  const size_t lidar = is_known ? sweep.lidar() : 0;
  const bool well_formed = is_known && IsValidTime(sweep.time_ns()) && lidars_[lidar].Add(sweep);
  lidar_tallies_[lidar].Add(sweep.time_ns(), sweep.arrival_time_ns(), well_formed);
}

void Surveyor::Add(const v1::ReferencePose& reference) {
  tallies_[kReference].Add(reference.time_ns(), 0, IsValid(reference));
  if (!IsValid(reference)) return;
  AddToTrack(kReference, {UnixSeconds(reference.time_ns()), FromProto(reference).pose,
                          reference.position_sigma_m()});
}

void Surveyor::AddImu(const v1::Imu& imu) {
  constexpr double kMeanSpanS = 0.019;
  constexpr size_t kMaxMeans = 180'000;
  // Far beyond what the localizer takes: a reading in a wrong unit must be seen to be named.
  constexpr double kMaxReading = 1e6;
  const bool well_formed = IsValidTime(imu.time_ns()) && imu.has_specific_force_mps2() &&
                           IsValid(imu.specific_force_mps2(), kMaxReading) &&
                           imu.has_angular_rate_radps() &&
                           IsValid(imu.angular_rate_radps(), kMaxReading);
  tallies_[kImu].Add(imu.time_ns(), imu.arrival_time_ns(), well_formed);
  if (!well_formed) return;

  const double time_s = UnixSeconds(imu.time_ns());
  const bool joins = std::abs(time_s - imu_mean_start_s_) < kMeanSpanS;
  if (!joins) {
    if (survey_.imu.size() >= kMaxMeans) {
      survey_.cut_short[kImu] = true;
      return;
    }
    survey_.imu.push_back({.time_s = time_s});
    imu_mean_start_s_ = time_s;
    imu_mean_samples_ = 0;
  }
  ImuMean& mean = survey_.imu.back();
  const double share = 1.0 / ++imu_mean_samples_;
  mean.time_s += share * (time_s - mean.time_s);
  mean.turn += share * (FromProto(imu.angular_rate_radps()) - mean.turn);
  mean.force += share * (FromProto(imu.specific_force_mps2()) - mean.force);
}

void Surveyor::AddFix(const v1::GnssFix& fix) {
  // Receivers with no position yet report latitude and longitude 0.
  const bool has_place = fix.position().latitude_deg() != 0 || fix.position().longitude_deg() != 0;
  const bool well_formed = IsValidTime(fix.time_ns()) && has_place && IsValid(fix.position());
  tallies_[kFixes].Add(fix.time_ns(), fix.arrival_time_ns(), well_formed);
  if (!well_formed) return;
  if (!StatesSigma(fix)) ++survey_.fixes_without_sigma;
  AddToTrack(kFixes, PointOfFix(fix));
}

void Surveyor::AddRaw(const v1::GnssRaw& raw) {
  if (raw.has_rover_epoch()) tallies_[kRaw].Add(raw.time_ns(), raw.arrival_time_ns(), true);
  if (rtk_epochs_left_ == 0) survey_.cut_short[kRaw] = true;
  if (rtk_epochs_left_ == 0 || !IsValidTime(raw.time_ns())) return;
  if (raw.has_rover_epoch()) {
    constexpr double kSlack = 0.9;
    const double time_s = UnixSeconds(raw.time_ns());
    if (std::abs(time_s - last_rtk_s_) < kSlack * rtk_period_s_) return;
    last_rtk_s_ = time_s;
    --rtk_epochs_left_;
  }
  const std::optional<gnss::RtkSolution> solution = gnss::Feed(rtk_, raw);
  if (!solution || solution->quality == gnss::Quality::kNone) return;
  AddToTrack(kRaw, PointOfFix(gnss::ToFix(*solution, FromUnixNanoseconds(raw.time_ns()))));
}

void Surveyor::AddWheel(const v1::WheelSpeed& wheel) {
  const bool well_formed =
      IsValidTime(wheel.time_ns()) && std::abs(wheel.speed_mps()) <= kMaxSpeedMps;
  tallies_[kWheel].Add(wheel.time_ns(), wheel.arrival_time_ns(), well_formed);
  if (!well_formed) return;
  const WheelSample sample{UnixSeconds(wheel.time_ns()), wheel.speed_mps()};
  if (!AddThinly(sample, survey_.wheel)) survey_.cut_short[kWheel] = true;
}

void Surveyor::AddToTrack(Channel channel, const TrackPoint& point) {
  survey_.routes[channel].Add(point);
  if (!AddThinly(point, survey_.tracks[channel])) survey_.cut_short[channel] = true;
}

Survey Surveyor::Finish(const v1::Rig& rig) const {
  Survey survey = survey_;
  survey.rig = rig;
  survey.lidar = lidars_[0].survey();
  survey.cut_short[kLidar] = survey.lidar.steps_cut_short;
  for (const Channel channel : kChannels) {
    survey.channels[channel] = tallies_[channel].Summary();
    PutInOrder(survey.tracks[channel]);
  }
  ChannelSummary& first = survey.channels[kLidar] = lidar_tallies_[0].Summary();
  for (int lidar = 1; lidar < kMaxLidars; ++lidar) {
    const ChannelSummary summary = lidar_tallies_[lidar].Summary();
    if (lidar <= rig.more_lidars_size()) {
      survey.more_lidars.push_back({summary, lidars_[lidar].survey()});
    } else {  // Sweeps of a LiDAR that the rig lacks.
      first.count += summary.count;
      first.malformed += summary.count;
    }
  }
  PutInOrder(survey.imu);
  PutInOrder(survey.wheel);
  return survey;
}

}  // namespace wayfix::check
