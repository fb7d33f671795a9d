#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "wayfix/lidar/matcher.h"

namespace wayfix::cli {

/// A matcher on the map in `folder`. `backend` is a value of --backend: "auto" takes a GPU when
/// there is one. It says on standard error what it chose. After a device error the matcher goes on
/// with cpu, and says so.
std::unique_ptr<Matcher> OpenMatcher(const std::filesystem::path& folder,
                                     const MatcherOptions& options, const LidarRig& rig,
                                     const std::string& backend);

}  // namespace wayfix::cli
