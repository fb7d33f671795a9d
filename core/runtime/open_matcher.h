#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "core/base/remarks.h"
#include "core/lidar/matcher.h"

namespace wayfix {

/// A matcher on the map in `folder`. `backend` is "cuda", "cpu", "reference", or "auto" for a GPU
/// where one works. `tell` hears which it is, and hears again if a GPU fails later and is left for
/// the CPU. Throws a DeviceError if "cuda" is asked for and no GPU works.
std::unique_ptr<Matcher> OpenMatcher(const std::filesystem::path& folder,
                                     const MatcherOptions& options, const LidarRig& rig,
                                     const std::string& backend, const Tell& tell = nullptr);

}  // namespace wayfix
