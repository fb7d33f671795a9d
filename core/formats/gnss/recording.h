#pragma once

#include <deque>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/formats/gnss/gnss_file.h"
#include "core/formats/gnss/recording_files.h"
#include "core/gnss/input.h"

namespace wayfix::gnss {

/// The files of a rover, a base and the navigation data as one stream, in the order in which a
/// vehicle would have got them: nothing that was measured after a rover's epoch comes before it.
class Recording {
 public:
  /// Throws an Error if a file is of the wrong kind, or if the base's position is unknown.
  explicit Recording(const RecordingFiles& files);

  /// Nothing after the rover's last epoch. Throws an Error at a malformed place, and at the end if
  /// there was no ephemeris at all.
  std::optional<Input> Next();

  const StationPosition& base_position() const { return base_position_; }
  double share_read() const { return rover_.share_read(); }
  /// What the user should know, so far.
  std::vector<std::string> Warnings() const;

 private:
  void SettleDate(const RecordingFiles& files, std::vector<GnssFile>& navigation);
  void LoadNavigation(GnssFile& file);
  void FindBasePosition(const RecordingFiles& files);
  void QueueUpTo(GpsTime time);
  void Queue(Record record, bool from_rover = false);

  GnssFile rover_;
  GnssFile base_;
  StationPosition base_position_;
  bool position_given_ = false;
  /// From the navigation files, the one that is due next last.
  std::vector<Ephemeris> ephemerides_;
  std::optional<Klobuchar> ionosphere_;
  std::deque<Input> queue_;
  GpsTime now_;
  bool any_ephemeris_ = false;
};

/// Throws an Error if `output` is one of the files.
void RefuseToOverwrite(const RecordingFiles& files, const std::filesystem::path& output);

}  // namespace wayfix::gnss
