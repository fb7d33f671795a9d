#include "tools/check/read_log.h"

#include <utility>

#include "core/log/reference_reader.h"
#include "tools/check/frames.h"

namespace wayfix::check {
namespace {

/// Returns whether that was the whole channel.
bool ReadStartOfChannel(LogReader& log, Channel channel, Surveyor& surveyor) {
  constexpr double kSpanS = 300;
  constexpr PerChannel<uint64_t> kMaxFrames{120'000, 4, 6000, 2000, 30'000, 0};
  const uint64_t count = log.Count(kFrameKinds[channel]);
  const uint64_t most = kMaxFrames[channel] * (channel == kLidar ? log.sweeps_per_round() : 1);
  log.Select({.kinds = {kFrameKinds[channel]}, .on_one_clock = true});
  double previous_s = kUnknown;
  double read_s = 0;
  v1::Frame frame;
  for (uint64_t i = 0; i < std::min(count, most) && log.Next(frame); ++i) {
    double time_s = 0;
    VisitContent(frame,
                 [&](Channel, const auto& content) { time_s = UnixSeconds(content.time_ns()); });
    // Orbits may be stamped long before the drive, and any frame before its clock was set.
    const double step_s = time_s - std::exchange(previous_s, time_s);
    if (channel != kRaw && std::abs(step_s) < kSpanS) read_s += step_s;
    if (read_s > kSpanS) return false;
    surveyor.Add(frame);
  }
  return count <= most;
}

}  // namespace

Survey SurveyWholeLog(LogReader& log, const std::function<void(double)>& report_progress) {
  Surveyor surveyor;
  log.Select({.on_one_clock = true});
  for (v1::Frame frame; log.Next(frame);) {
    report_progress(log.share_read());
    surveyor.Add(frame);
  }
  ReferenceReader references(log.path());
  for (v1::ReferencePose pose; references.Next(pose);) surveyor.Add(pose);
  return surveyor.Finish(log.rig());
}

Survey SurveyStartOfLog(LogReader& log, const std::set<v1::Frame::ContentCase>& kinds) {
  constexpr double kRtkPeriodS = 1;
  constexpr size_t kRtkEpochs = 90;
  Surveyor surveyor(kRtkPeriodS, kRtkEpochs);
  PerChannel<bool> complete{};
  for (const Channel channel : kChannels) {
    if (channel == kReference || !kinds.contains(kFrameKinds[channel])) continue;
    complete[channel] = ReadStartOfChannel(log, channel, surveyor);
  }
  Survey survey = surveyor.Finish(log.rig());
  survey.is_quick = true;
  for (FurtherLidar& further : survey.more_lidars) {
    further.channel.complete = complete[kLidar];
    if (!complete[kLidar]) further.channel.expected_last_s = kUnknown;
  }
  for (const Channel channel : kChannels) {
    ChannelSummary& summary = survey.channels[channel];
    summary.complete = complete[channel];
    if (summary.complete || summary.count == 0) continue;
    // The count of raw frames is not that of the rover's epochs, nor that of sweeps one LiDAR's.
    const bool is_mixed = channel == kRaw || (channel == kLidar && !survey.more_lidars.empty());
    const double unread =
        is_mixed ? kUnknown : 1.0 * log.Count(kFrameKinds[channel]) - summary.count;
    summary.expected_last_s = summary.last_s + unread * summary.period_s;
  }
  return survey;
}

}  // namespace wayfix::check
