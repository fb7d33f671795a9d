#include "core/log/log_writer.h"

#include <google/protobuf/descriptor.pb.h>

#include <algorithm>
#include <utility>

#include "core/base/error.h"
#include "core/geo/rig.h"
#include "core/log/log_format.h"
#include "core/log/rig_clocks.h"

namespace wayfix {
namespace {

namespace protobuf = google::protobuf;

/// Adds `file` after the files that it imports, which is the order readers need.
void AddWithImports(const protobuf::FileDescriptor& file, protobuf::FileDescriptorSet& files) {
  for (const protobuf::FileDescriptorProto& added : files.file()) {
    if (added.name() == file.name()) return;
  }
  for (int i = 0; i < file.dependency_count(); ++i) AddWithImports(*file.dependency(i), files);
  file.CopyTo(files.add_file());
}

int64_t TimeField(const protobuf::Message& message, const std::string& name) {
  return message.GetReflection()->GetInt64(message, message.GetDescriptor()->FindFieldByName(name));
}

}  // namespace

int64_t ArrivalTimeNs(const v1::Frame& frame) {
  const protobuf::FieldDescriptor* member =
      v1::Frame::descriptor()->FindFieldByNumber(frame.content_case());
  if (member == nullptr) return 0;
  const protobuf::Message& content = v1::Frame::GetReflection()->GetMessage(frame, member);
  const int64_t arrival_time_ns = TimeField(content, "arrival_time_ns");
  return arrival_time_ns != 0 ? arrival_time_ns : TimeField(content, "time_ns");
}

mcap::Channel ProtobufChannel(std::string_view topic, const protobuf::Descriptor& type) {
  protobuf::FileDescriptorSet files;
  AddWithImports(*type.file(), files);
  return {.topic = std::string(topic),
          .message_encoding = "protobuf",
          .schema_name = std::string(type.full_name()),
          .schema_encoding = "protobuf",
          .schema = files.SerializeAsString()};
}

LogWriter::LogWriter(const std::filesystem::path& path, v1::LogHeader header,
                     mcap::Writer::Mode mode)
    : writer_(path, mode), header_(std::move(header)) {
  CheckRig(header_.rig());
  const bool is_plain = header_.rig().more_lidars().empty() && !HasClockOffsets(header_.rig());
  header_.set_format_version(is_plain ? 1 : kLogFormatVersion);
}

void LogWriter::Write(const v1::Frame& frame) {
  const protobuf::FieldDescriptor* member =
      v1::Frame::descriptor()->FindFieldByNumber(frame.content_case());
  if (member == nullptr) throw Error("an empty frame cannot be written to a log");
  const protobuf::Message& content = v1::Frame::GetReflection()->GetMessage(frame, member);
  const int64_t arrival_time_ns = ArrivalTimeNs(frame);
  WriteHeaderOnce(arrival_time_ns);
  WriteMessage(fmt::format("/{}", member->name()), Lane::kFrames, content,
               TimeField(content, "time_ns"), arrival_time_ns);
}

void LogWriter::Write(const v1::ReferencePose& reference) {
  WriteHeaderOnce(reference.time_ns());
  WriteMessage(kReferenceTopic, Lane::kReference, reference, reference.time_ns(),
               reference.time_ns());
}

void LogWriter::WriteNote(std::string_view topic, const protobuf::Message& note, int64_t time_ns) {
  WriteHeaderOnce(time_ns);
  WriteMessage(topic, Lane::kFrames, note, time_ns, time_ns);
}

void LogWriter::Commit() {
  WriteHeaderOnce(0);
  writer_.Commit();
}

void LogWriter::WriteMessage(std::string_view topic, Lane lane, const protobuf::Message& message,
                             int64_t time_ns, int64_t arrival_time_ns) {
  auto channel = channel_by_topic_.find(topic);
  if (channel == channel_by_topic_.end()) {
    const uint16_t id = writer_.AddChannel(ProtobufChannel(topic, *message.GetDescriptor()),
                                           static_cast<int>(lane));
    channel = channel_by_topic_.emplace(topic, id).first;
  }
  writer_.Write(channel->second, std::max<int64_t>(arrival_time_ns, 0),
                std::max<int64_t>(time_ns, 0), message.SerializeAsString());
}

// The header takes the first message's time, or a viewer's timeline would start in 1970.
void LogWriter::WriteHeaderOnce(int64_t time_ns) {
  if (!channel_by_topic_.empty()) return;
  WriteMessage(kHeaderTopic, Lane::kHeader, header_, time_ns, time_ns);
  writer_.Flush();
}

}  // namespace wayfix
