#pragma once

#include <filesystem>
#include <map>

#include "wayfix/io/mcap_writer.h"
#include "wayfix/v1/frame.pb.h"
#include "wayfix/v1/reference.pb.h"

namespace wayfix {

/// Writes a log: an MCAP file with a header, frames and reference poses. Not thread-safe.
class LogWriter {
 public:
  /// Sets the header's format version. The file appears only when Commit() succeeds.
  LogWriter(const std::filesystem::path& path, v1::LogHeader header);

  /// Write frames in the order of their arrival: that is the order in which they are replayed.
  void Write(const v1::Frame& frame);
  void Write(const v1::ReferencePose& reference);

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
