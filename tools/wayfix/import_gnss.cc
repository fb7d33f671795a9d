#include "wayfix/cli/import_gnss.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <limits>
#include <optional>

#include "wayfix/cli/progress.h"
#include "wayfix/gnss_io/frames.h"
#include "wayfix/gnss_io/recording.h"
#include "wayfix/io/log_format.h"
#include "wayfix/io/log_reader.h"
#include "wayfix/io/log_writer.h"

namespace wayfix::cli {
namespace {

int64_t ArrivalNanosecondsOf(const v1::Frame& frame) {
  const google::protobuf::Message& content = v1::Frame::GetReflection()->GetMessage(
      frame, v1::Frame::descriptor()->FindFieldByNumber(frame.content_case()));
  return content.GetReflection()->GetInt64(
      content, content.GetDescriptor()->FindFieldByName("arrival_time_ns"));
}

/// The log of the other sensors, which the GNSS frames are woven into.
class MergedLog {
 public:
  explicit MergedLog(const std::string& path) : reader_(path), has_next_(reader_.Next(next_)) {
    if (reader_.Count(v1::Frame::kGnssRaw) > 0) {
      throw Error("{}: the log already holds raw GNSS data", path);
    }
  }

  const v1::LogHeader& header() const { return reader_.header(); }

  /// Copies the frames that arrived before this time, and returns whether there were any.
  bool CopyUntil(int64_t arrival_time_ns, LogWriter& writer) {
    bool copied = false;
    for (; has_next_ && ArrivalNanosecondsOf(next_) < arrival_time_ns;
         has_next_ = reader_.Next(next_)) {
      writer.Write(next_);
      copied = true;
    }
    return copied;
  }

  void CopyRest(LogWriter& writer) {
    CopyUntil(std::numeric_limits<int64_t>::max(), writer);
    if (mcap::Reader(reader_.path()).MessageCount(kReferenceTopic) == 0) return;
    for (const v1::ReferencePose& pose : reader_.ReadReferencePoses()) writer.Write(pose);
  }

 private:
  LogReader reader_;
  v1::Frame next_;
  bool has_next_;
};

}  // namespace

void ImportGnss(const ImportGnssArguments& arguments) {
  gnss::RefuseToOverwrite(arguments.files, arguments.log);
  gnss::Recording recording(arguments.files);
  std::optional<MergedLog> merged;
  if (!arguments.merge.empty()) merged.emplace(arguments.merge);
  v1::LogHeader header = merged ? merged->header() : v1::LogHeader();
  header.set_source(merged ? header.source() + ", with raw GNSS data" : "raw GNSS data");
  LogWriter writer(arguments.log, header);

  size_t rover_epochs = 0;
  size_t base_epochs = 0;
  size_t ephemerides = 0;
  bool overlaps = false;
  {
    Progress progress("importing");
    v1::Frame frame;
    while (const std::optional<gnss::Input> input = recording.Next()) {
      const v1::GnssRaw& raw = *frame.mutable_gnss_raw() = gnss::ToFrame(*input);
      if (merged && merged->CopyUntil(raw.arrival_time_ns(), writer) && rover_epochs > 0) {
        overlaps = true;
      }
      writer.Write(frame);
      if (raw.has_base_epoch()) ++base_epochs;
      if (raw.has_ephemerides()) ++ephemerides;
      if (!raw.has_rover_epoch()) continue;
      ++rover_epochs;
      progress.Update(recording.share_read());
    }
  }
  if (base_epochs == 0) {
    throw Error("{}: none of its epochs is from the time of the rover's", arguments.files.base);
  }
  if (merged && !overlaps) {
    throw Error("{}: none of its frames is from the time of the rover's epochs", arguments.merge);
  }
  if (merged) merged->CopyRest(writer);
  writer.Commit();
  for (const std::string& warning : recording.Warnings()) spdlog::warn("{}", warning);
  fmt::print("{}: {} rover epochs, {} base epochs, {} ephemerides\n", arguments.log, rover_epochs,
             base_epochs, ephemerides);
}

}  // namespace wayfix::cli
