#include "tools/check/rewrite.h"

#include <limits>
#include <list>

#include "core/base/error.h"
#include "core/geo/convert.h"
#include "core/geo/rig.h"
#include "core/log/log_reader.h"
#include "core/log/log_writer.h"
#include "core/log/reference_reader.h"
#include "tools/check/frames.h"

namespace wayfix::check {
namespace {

/// One channel's frames, repaired.
class RepairedChannel {
 public:
  RepairedChannel(const std::filesystem::path& path, Channel channel, Repair& repair)
      : channel_(channel), repair_(repair), log_(path) {
    repair.SetLatency(channel, UsualLatency());
    log_.Select({.kinds = {kFrameKinds[channel]}});
  }

  /// False at the end.
  bool Advance() {
    if (!log_.Next(frame_)) return false;
    const bool had_a_time = HasValidTime();
    repair_.Apply(frame_);
    if (had_a_time && !HasValidTime()) {
      throw Error("{}: --shift takes the times of {} outside 1970 to 2200; check its sign",
                  log_.path().string(), Name(channel_));
    }
    arrival_time_ns_ = ArrivalTimeNs(frame_);
    return true;
  }

  Channel channel() const { return channel_; }
  const v1::Frame& frame() const { return frame_; }
  int64_t arrival_time_ns() const { return arrival_time_ns_; }

 private:
  double UsualLatency() {
    constexpr int kFrames = 9;
    log_.Select({.kinds = {kFrameKinds[channel_]}});
    ChannelTally tally;
    for (int count = 0; count < kFrames && log_.Next(frame_); ++count) {
      VisitContent(frame_, [&](Channel, const auto& content) {
        tally.Add(content.time_ns(), content.arrival_time_ns(), true);
      });
    }
    return tally.Summary().latency_s;
  }

  bool HasValidTime() {
    bool valid = false;
    VisitContent(frame_,
                 [&](Channel, const auto& content) { valid = IsValidTime(content.time_ns()); });
    return valid;
  }

  Channel channel_;
  const Repair& repair_;
  LogReader log_;
  v1::Frame frame_;
  int64_t arrival_time_ns_ = 0;
};

/// An operator's hints belong to no channel. They stay as they are, among the frames of their time.
class KeptHints {
 public:
  explicit KeptHints(const std::filesystem::path& path)
      : log_(path, {.kinds = {v1::Frame::kPoseHint}}),
        has_next_(log_.Count(v1::Frame::kPoseHint) > 0 && log_.Next(next_)) {}

  void WriteUntil(int64_t arrival_time_ns, LogWriter& writer) {
    for (; has_next_ && ArrivalTimeNs(next_) <= arrival_time_ns; has_next_ = log_.Next(next_)) {
      writer.Write(next_);
    }
  }

 private:
  LogReader log_;
  v1::Frame next_;
  bool has_next_;
};

v1::LogHeader RepairedHeader(const LogReader& log, Repair& repair) {
  v1::LogHeader header = log.header();
  repair.Apply(*header.mutable_rig());
  if (!repair.Drops(kLidar) && header.rig().more_lidars_size() < log.rig().more_lidars_size()) {
    throw Error("{}: has {} LiDARs, and the --rig fewer", log.path().string(),
                log.sweeps_per_round());
  }
  // The rig of a survey that had no IMU says nothing of this log's.
  if (header.rig().imu().grade() == v1::ImuModel::ABSENT && !repair.Drops(kImu) &&
      log.Count(v1::Frame::kImu) > 0) {
    header.mutable_rig()->mutable_imu()->set_grade(log.rig().imu().grade());
  }
  try {
    CheckRig(header.rig());
  } catch (const Error& error) {
    throw Error("{}: after the changes {}; give --lidar-rotation too, or a whole --rig",
                log.path().string(), error.what());
  }
  header.set_source(header.source().empty() ? "repaired" : header.source() + ", repaired");
  return header;
}

}  // namespace

PerChannel<uint64_t> RewriteLog(const std::filesystem::path& input, Repair repair,
                                const std::filesystem::path& output,
                                const std::function<void(double)>& report_progress) {
  const LogReader log(input);
  LogWriter writer(output, RepairedHeader(log, repair));
  std::list<RepairedChannel> sources;
  double total = 0;
  for (const Channel channel : kChannels) {
    if (channel == kReference || repair.Drops(channel)) continue;
    const uint64_t count = log.Count(kFrameKinds[channel]);
    total += count;
    if (count > 0 && !sources.emplace_back(input, channel, repair).Advance()) sources.pop_back();
  }

  KeptHints hints(input);
  PerChannel<uint64_t> counts{};
  for (double written = 0; !sources.empty(); ++written) {
    report_progress(written / total);
    const auto next = std::ranges::min_element(sources, {}, &RepairedChannel::arrival_time_ns);
    hints.WriteUntil(next->arrival_time_ns(), writer);
    writer.Write(next->frame());
    ++counts[next->channel()];
    if (!next->Advance()) sources.erase(next);
  }
  hints.WriteUntil(std::numeric_limits<int64_t>::max(), writer);

  ReferenceReader references(input);
  for (v1::ReferencePose pose; !repair.Drops(kReference) && references.Next(pose);) {
    const bool had_a_time = IsValidTime(pose.time_ns());
    repair.Apply(pose);
    if (had_a_time && !IsValidTime(pose.time_ns())) {
      throw Error("{}: --shift takes the reference outside 1970 to 2200; check its sign",
                  input.string());
    }
    writer.Write(pose);
    ++counts[kReference];
  }
  writer.Commit();
  return counts;
}

}  // namespace wayfix::check
