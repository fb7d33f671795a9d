#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/base/remarks.h"
#include "core/log/configuration.h"
#include "core/mapping/survey/track.h"

namespace wayfix::survey {

/// The survey's first stage, for each log alone.
struct TrackingJob {
  std::vector<std::string> logs;
  Configuration configuration;
  /// A folder that keeps the work as it goes. A later job with the same log goes on from there, and
  /// gets the same result. Several programs may share it.
  std::filesystem::path saves;
  int threads = 1;
};

/// A track for each log, or for each part between its gaps. Throws an Error if a log cannot be read
/// or has no sweeps. If `show` throws, the work is saved first.
std::vector<Track> FollowLogs(const TrackingJob& job, const ShowProgress& show);

/// Removes what FollowLogs() has saved, and the folder if it is then empty.
void RemoveSaves(const std::filesystem::path& saves);

}  // namespace wayfix::survey
