#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <set>
#include <vector>

#include "core/geo/trajectory.h"
#include "core/log/mcap_reader.h"
#include "core/log/slice.h"
#include "wayfix/v1/frame.pb.h"
#include "wayfix/v1/reference.pb.h"

namespace wayfix {

/// Which of a log's frames to read. The others are not parsed.
struct FrameSelection {
  /// Empty means every kind.
  std::set<v1::Frame::ContentCase> kinds;
  /// It counts rounds: see LogReader::round_count().
  Slice sweeps;
  /// If set, Next() gives it each note of the live service that it passes.
  std::function<void(std::string_view topic, std::string_view bytes)> take_note;
  /// Sweeps of a lower number are left out too.
  uint64_t first_sweep = 0;
  /// Adds the rig's clock offsets to the times. A Localizer does that itself.
  bool on_one_clock = false;
};

/// Reads a log. Every fault of the file is an Error that names it. Not thread-safe.
///
///   LogReader log(path, {.kinds = {v1::Frame::kSweep}, .sweeps = Slice::Parse("0::2")});
///   for (v1::Frame frame; log.Next(frame);) Use(frame.sweep(), log.sweep_number());
class LogReader {
 public:
  /// Checks the format version and the rig.
  explicit LogReader(const std::filesystem::path& path, FrameSelection selection = {});

  const std::filesystem::path& path() const { return path_; }
  const v1::LogHeader& header() const { return header_; }
  const v1::Rig& rig() const { return header_.rig(); }

  /// How many frames of a kind the log holds, selected or not.
  uint64_t Count(v1::Frame::ContentCase kind) const;
  uint64_t sweep_count() const { return Count(v1::Frame::kSweep); }

  /// A round is as many sweeps in a row as the rig has LiDARs, so a slice takes from them all.
  uint64_t sweeps_per_round() const { return 1 + rig().more_lidars_size(); }
  uint64_t round_count() const {
    return (sweep_count() + sweeps_per_round() - 1) / sweeps_per_round();
  }
  bool has_reference() const;

  /// Set for a recording that was never finished: how many bytes at its end are left out.
  std::optional<uint64_t> unfinished_bytes() const { return reader_.unfinished_bytes(); }

  /// Reads the first message on `topic`, if there is one. Call Select() before the next Next().
  bool ReadFirst(std::string_view topic, google::protobuf::Message& message);

  /// Goes back to the first frame.
  void Select(FrameSelection selection);

  /// Gives the selected frames in the order of their arrival, and false at the end. Their content
  /// is as it was recorded, and may be senseless.
  bool Next(v1::Frame& frame);

  /// Of the sweep that Next() gave last, counting all the log's sweeps from 0.
  uint64_t sweep_number() const { return sweeps_seen_ - 1; }

  /// How far Next() has come, from 0 to 1.
  double share_read() const { return reader_.share_read(); }

  /// In the order of their times, with no sweep unpacked and Next() left where it is. Throws an
  /// Error if there are none, or if one is senseless.
  std::vector<v1::ReferencePose> ReadReferencePoses() const;
  Trajectory ReadReferenceTrajectory() const;
  /// The same, but it keeps only the poses from `first` to `last`, which may be none.
  Trajectory ReadReferenceTrajectory(Time first, Time last) const;

 private:
  std::filesystem::path path_;
  mcap::Reader reader_;
  v1::LogHeader header_;
  FrameSelection selection_;
  uint64_t sweeps_seen_ = 0;
};

}  // namespace wayfix
