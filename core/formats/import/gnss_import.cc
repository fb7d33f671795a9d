#include "core/formats/import/gnss_import.h"

#include <limits>
#include <optional>

#include "core/formats/gnss/recording.h"
#include "core/gnss/frames.h"
#include "core/log/log_format.h"
#include "core/log/log_reader.h"
#include "core/log/log_writer.h"

namespace wayfix::gnss {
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

ImportCounts Import(const RecordingFiles& files, const std::string& merge, const std::string& log,
                    const std::function<void(double)>& report) {
  RefuseToOverwrite(files, log);
  Recording recording(files);
  std::optional<MergedLog> merged;
  if (!merge.empty()) merged.emplace(merge);
  v1::LogHeader header = merged ? merged->header() : v1::LogHeader();
  header.set_source(merged ? header.source() + ", with raw GNSS data" : "raw GNSS data");
  LogWriter writer(log, header);

  ImportCounts counts;
  bool overlaps = false;
  v1::Frame frame;
  while (const std::optional<Input> input = recording.Next()) {
    const v1::GnssRaw& raw = *frame.mutable_gnss_raw() = ToFrame(*input);
    if (merged && merged->CopyUntil(raw.arrival_time_ns(), writer) && counts.rover_epochs > 0) {
      overlaps = true;
    }
    writer.Write(frame);
    if (raw.has_base_epoch()) ++counts.base_epochs;
    if (raw.has_ephemerides()) ++counts.ephemerides;
    if (!raw.has_rover_epoch()) continue;
    ++counts.rover_epochs;
    report(recording.share_read());
  }
  if (counts.base_epochs == 0) {
    throw Error("{}: none of its epochs is from the time of the rover's", files.base);
  }
  if (merged && !overlaps) {
    throw Error("{}: none of its frames is from the time of the rover's epochs", merge);
  }
  if (merged) merged->CopyRest(writer);
  writer.Commit();
  counts.remarks.warnings = recording.Warnings();
  return counts;
}

}  // namespace wayfix::gnss
