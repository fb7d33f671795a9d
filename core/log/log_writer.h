#pragma once

#include <filesystem>
#include <map>

#include "core/log/mcap_writer.h"
#include "wayfix/v1/frame.pb.h"
#include "wayfix/v1/reference.pb.h"

namespace wayfix {

/// When the frame reached the computer, or when it was measured if it does not say. 0 if empty.
int64_t ArrivalTimeNs(const v1::Frame& frame);

/// A channel whose schema lets any MCAP tool decode messages of `type`.
mcap::Channel ProtobufChannel(std::string_view topic, const google::protobuf::Descriptor& type);

/// Writes a log: an MCAP file with a header, frames and reference poses. Not thread-safe.
class LogWriter {
 public:
  /// Sets the header's format version. By default the file appears only when Commit() succeeds.
  LogWriter(const std::filesystem::path& path, v1::LogHeader header,
            mcap::Writer::Mode mode = mcap::Writer::Mode::kWhole);

  /// Write frames in the order of their arrival: that is the order in which they are replayed.
  void Write(const v1::Frame& frame);
  void Write(const v1::ReferencePose& reference);
  /// A message that keeps its place among the frames. `topic` starts with kNoteTopicPrefix.
  void WriteNote(std::string_view topic, const google::protobuf::Message& note, int64_t time_ns);

  void Flush() { writer_.Flush(); }
  void Commit();

 private:
  /// The header and the reference poses stay out of the frames' chunks, to be read quickly.
  enum class Lane { kHeader, kFrames, kReference };

  void WriteMessage(std::string_view topic, Lane lane, const google::protobuf::Message& message,
                    int64_t time_ns, int64_t arrival_time_ns);
  void WriteHeaderOnce(int64_t time_ns);

  mcap::Writer writer_;
  v1::LogHeader header_;
  std::map<std::string, uint16_t, std::less<>> channel_by_topic_;
};

}  // namespace wayfix
