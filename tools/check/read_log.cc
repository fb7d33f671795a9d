#include "wayfix/check/read_log.h"

#include "wayfix/check/frames.h"
#include "wayfix/check/reference_reader.h"

namespace wayfix::check {
namespace {

/// Returns whether that was the whole channel.
bool ReadStartOfChannel(LogReader& log, Channel channel, const Slice& sweeps, Surveyor& surveyor) {
  constexpr double kSpanS = 300;
  constexpr PerChannel<int> kMaxFrames{120'000, 4, 6000, 2000, 30'000, 0};
  if (log.Count(kFrameKinds[channel]) == 0) return true;
  log.Select({.kinds = {kFrameKinds[channel]}, .sweeps = sweeps});
  double first_s = kUnknown;
  v1::Frame frame;
  for (int count = 0; count < kMaxFrames[channel]; ++count) {
    if (!log.Next(frame)) {
      return channel != kLidar || sweeps.Count(log.sweep_count()) == log.sweep_count();
    }
    double time_s = 0;
    VisitContent(frame,
                 [&](Channel, const auto& content) { time_s = UnixSeconds(content.time_ns()); });
    // Orbits may be stamped long before the drive.
    if (count == 0 && channel != kRaw) first_s = time_s;
    if (time_s - first_s > kSpanS) break;
    surveyor.Add(frame);
  }
  return false;
}

}  // namespace

Survey SurveyWholeLog(LogReader& log, const std::function<void(double)>& report_progress) {
  Surveyor surveyor;
  log.Select({});
  for (v1::Frame frame; log.Next(frame);) {
    report_progress(log.share_read());
    surveyor.Add(frame);
  }
  ReferenceReader references(log.path());
  for (v1::ReferencePose pose; references.Next(pose);) surveyor.Add(pose);
  return surveyor.Finish(log.rig());
}

Survey SurveyStartOfLog(LogReader& log, const FrameSelection& selection) {
  constexpr double kRtkPeriodS = 1;
  constexpr size_t kRtkEpochs = 90;
  Surveyor surveyor(kRtkPeriodS, kRtkEpochs);
  PerChannel<bool> complete{};
  for (const Channel channel : kChannels) {
    if (channel == kReference || !selection.kinds.contains(kFrameKinds[channel])) continue;
    complete[channel] = ReadStartOfChannel(log, channel, selection.sweeps, surveyor);
  }
  Survey survey = surveyor.Finish(log.rig());
  survey.is_quick = true;
  for (const Channel channel : kChannels) {
    ChannelSummary& summary = survey.channels[channel];
    summary.complete = complete[channel];
    if (summary.complete || summary.count == 0) continue;
    const uint64_t count = channel == kLidar ? selection.sweeps.Count(log.sweep_count())
                                             : log.Count(kFrameKinds[channel]);
    // The count of raw frames is not that of the rover's epochs, and a slice may end anywhere.
    const bool is_known = channel != kRaw && (channel != kLidar || count == log.sweep_count());
    summary.expected_last_s =
        is_known ? summary.first_s + summary.period_s * (count - 1) : kUnknown;
  }
  return survey;
}

}  // namespace wayfix::check
