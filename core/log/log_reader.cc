#include "core/log/log_reader.h"

#include <algorithm>
#include <utility>

#include "core/base/error.h"
#include "core/base/wire.h"
#include "core/geo/convert.h"
#include "core/geo/rig.h"
#include "core/log/log_format.h"
#include "core/log/reference_reader.h"
#include "core/log/rig_clocks.h"

namespace wayfix {
namespace {

namespace protobuf = google::protobuf;

/// The member of v1::Frame that a channel carries, or null.
const protobuf::FieldDescriptor* FrameMember(const mcap::Channel& channel) {
  if (!channel.topic.starts_with('/')) return nullptr;
  return v1::Frame::descriptor()->FindFieldByName(channel.topic.substr(1));
}

void ParseLogMessage(const std::filesystem::path& path, const mcap::Message& stored,
                     protobuf::Message& message) {
  const auto& type_name = message.GetDescriptor()->full_name();
  try {
    if (stored.channel->schema_name != type_name || !wire::Parse(stored.data, message)) {
      throw Error("it is not a {}", type_name);
    }
  } catch (const Error& error) {
    throw Error("{}: the message on {} at {} ns: {}", path.string(), stored.channel->topic,
                stored.log_time_ns, error.what());
  }
}

}  // namespace

LogReader::LogReader(const std::filesystem::path& path, FrameSelection selection)
    : path_(path), reader_(path) {
  if (!ReadFirst(kHeaderTopic, header_) && unfinished_bytes()) {
    throw Error("{}: the recording ended before its first frame", path.string());
  }
  if (header_.format_version() == 0) {
    throw Error("{}: is an MCAP file but no wayfix log; make one with `wayfix import`",
                path.string());
  }
  if (header_.format_version() > kLogFormatVersion) {
    throw Error("{}: is a log of format version {}, and this wayfix reads up to {}; upgrade it",
                path.string(), header_.format_version(), kLogFormatVersion);
  }
  try {
    CheckRig(header_.rig());
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
  Select(std::move(selection));
}

uint64_t LogReader::Count(v1::Frame::ContentCase kind) const {
  const protobuf::FieldDescriptor* member = v1::Frame::descriptor()->FindFieldByNumber(kind);
  return member == nullptr ? 0 : reader_.MessageCount(fmt::format("/{}", member->name()));
}

bool LogReader::has_reference() const { return reader_.MessageCount(kReferenceTopic) > 0; }

bool LogReader::ReadFirst(std::string_view topic, protobuf::Message& message) {
  if (reader_.MessageCount(topic) == 0) return false;
  reader_.Rewind([wanted = std::string(topic)](const mcap::Channel& channel) {
    return channel.topic == wanted;
  });
  const std::optional<mcap::Message> stored = reader_.Next();
  if (stored) ParseLogMessage(path_, *stored, message);
  return stored.has_value();
}

void LogReader::Select(FrameSelection selection) {
  selection_ = std::move(selection);
  sweeps_seen_ = 0;
  const bool notes = selection_.take_note != nullptr;
  reader_.Rewind([kinds = selection_.kinds, notes](const mcap::Channel& channel) {
    const protobuf::FieldDescriptor* member = FrameMember(channel);
    if (member == nullptr) return notes && channel.topic.starts_with(kNoteTopicPrefix);
    return kinds.empty() || kinds.contains(static_cast<v1::Frame::ContentCase>(member->number()));
  });
}

bool LogReader::Next(v1::Frame& frame) {
  while (const std::optional<mcap::Message> stored = reader_.Next()) {
    const protobuf::FieldDescriptor* member = FrameMember(*stored->channel);
    if (member == nullptr) {
      selection_.take_note(stored->channel->topic, stored->data);
      continue;
    }
    if (member->number() == v1::Frame::kSweep) {
      const uint64_t number = sweeps_seen_++;
      if (number < selection_.first_sweep ||
          !selection_.sweeps.Contains(number / sweeps_per_round(), round_count())) {
        continue;
      }
    }
    ParseLogMessage(path_, *stored, *v1::Frame::GetReflection()->MutableMessage(&frame, member));
    if (selection_.on_one_clock) AddClockOffset(rig(), frame);
    return true;
  }
  return false;
}

std::vector<v1::ReferencePose> LogReader::ReadReferencePoses() const {
  std::vector<v1::ReferencePose> poses;
  ReferenceReader reader(path_);
  for (v1::ReferencePose pose; reader.NextValid(pose);) poses.push_back(pose);
  std::ranges::stable_sort(poses, {}, &v1::ReferencePose::time_ns);
  return poses;
}

Trajectory LogReader::ReadReferenceTrajectory() const {
  return ReadReferenceTrajectory(Time::min(), Time::max());
}

Trajectory LogReader::ReadReferenceTrajectory(Time first, Time last) const {
  std::vector<TimedPose> poses;
  ReferenceReader reader(path_);
  for (v1::ReferencePose stored; reader.NextValid(stored);) {
    const TimedPose pose = FromProto(stored);
    if (pose.time >= first && pose.time <= last) poses.push_back(pose);
  }
  return Trajectory(std::move(poses));
}

}  // namespace wayfix
