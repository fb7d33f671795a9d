#include "core/mapping/survey/log_evidence.h"

#include <algorithm>
#include <cmath>

#include "core/fusion/frame_input.h"
#include "core/fusion/lidar_input.h"
#include "core/geo/convert.h"
#include "core/gnss/frames.h"
#include "core/gnss/rtk_engine.h"
#include "core/ins/filter.h"
#include "core/log/reference_window.h"

namespace wayfix::survey {
namespace {

std::vector<Fix> ReadFixes(LogReader& log, const Configuration& configuration) {
  std::vector<Fix> fixes;
  const auto add = [&](const v1::GnssFix& stated) {
    const std::optional<Measurement> measurement =
        ToMeasurement(stated, log.rig(), configuration.fusion.fixes);
    if (!measurement) return;
    const auto& antenna = std::get<ins::AntennaMeasurement>(measurement->value);
    const Eigen::Matrix3d& noise_m2 = antenna.covariance_enu_m2;
    const double sigma_m = ins::WorstSigma(noise_m2(0, 0), noise_m2(1, 1), noise_m2(0, 1));
    // Many sources repeat their level accuracy for the height, which is never as good.
    fixes.push_back({measurement->time, antenna.position, sigma_m,
                     std::max(std::sqrt(noise_m2(2, 2)), 2 * sigma_m)});
  };
  gnss::RtkEngine engine(configuration.rtk);
  log.Select({.kinds = {v1::Frame::kGnssFix, v1::Frame::kGnssRaw}});
  for (v1::Frame frame; log.Next(frame);) {
    // Copies of the given poses would count those twice.
    if (frame.has_gnss_fix() && !log.header().fixes_repeat_reference()) add(frame.gnss_fix());
    if (!frame.has_gnss_raw() || !IsValidTime(frame.gnss_raw().time_ns())) continue;
    const std::optional<gnss::RtkSolution> solution = gnss::Feed(engine, frame.gnss_raw());
    if (solution && solution->quality != gnss::Quality::kNone) {
      add(gnss::ToFix(*solution, FromUnixNanoseconds(frame.gnss_raw().time_ns())));
    }
  }
  std::ranges::stable_sort(fixes, {}, &Fix::time);
  return fixes;
}

std::vector<Time> ReadFurtherSweepTimes(LogReader& log) {
  std::vector<Time> times;
  if (log.rig().more_lidars().empty()) return times;
  log.Select({.kinds = {v1::Frame::kSweep}, .on_one_clock = true});
  for (v1::Frame frame; log.Next(frame);) {
    const v1::Sweep& sweep = frame.sweep();
    if (sweep.lidar() == 0 || sweep.lidar() >= log.sweeps_per_round() || !ViewOf(sweep)) continue;
    times.push_back(FromUnixNanoseconds(sweep.time_ns()));
  }
  return times;
}

}  // namespace

std::vector<ins::ImuSample> ReadImuSamples(LogReader& log) {
  std::vector<ins::ImuSample> samples;
  log.Select({.kinds = {v1::Frame::kImu}, .on_one_clock = true});
  for (v1::Frame frame; log.Next(frame);) {
    if (const std::optional<ins::ImuSample> sample = ToImuSample(frame.imu()))
      samples.push_back(*sample);
  }
  std::ranges::stable_sort(samples, {}, &ins::ImuSample::time);
  const auto repeats = std::ranges::unique(samples, {}, &ins::ImuSample::time);
  samples.erase(repeats.begin(), repeats.end());
  return samples;
}

void AddEvidence(LogReader& log, const Configuration& configuration, Track& track) {
  track.antenna_m = FromProto(log.rig().antenna_position_m());
  track.fixes = ReadFixes(log, configuration);
  track.further_times = ReadFurtherSweepTimes(log);
  track.given_is_local = log.header().reference_is_local();
  track.given.resize(track.keys.size());
  if (!log.has_reference()) return;
  ReferenceWindow reference(log.path());
  for (size_t key = 0; key < track.keys.size(); ++key) {
    const Time time = track.StepOf(key).time;
    const Trajectory& poses = reference.Around(time);
    const std::optional<Pose> pose = poses.PoseAt(time);
    if (!pose) continue;
    const TimedPose& stated = poses.Nearest(time);
    track.given[key] = {time, *pose, stated.position_sigma_m, stated.origin_sigma_m};
  }
}

}  // namespace wayfix::survey
