#pragma once

#include <string>
#include <vector>

namespace wayfix::gnss {

/// What a user names to run RTK on files.
struct RecordingFiles {
  std::string rover;
  std::string base;
  std::vector<std::string> navigation;
  /// "X,Y,Z" of the base's antenna in ECEF metres. Empty to take it from the base's file.
  std::string base_position;
  /// "YYYY-MM-DD", for RTCM. Empty to take it from another of the files.
  std::string date;
};

}  // namespace wayfix::gnss
