#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/base/remarks.h"

namespace wayfix::ros {

/// The files that the user means, each once. A path is a bag file, a ROS 2 bag's folder or its
/// metadata.yaml, or a folder of bag files.
std::vector<std::filesystem::path> ListBagFiles(const std::vector<std::string>& paths,
                                                Remarks& remarks);

}  // namespace wayfix::ros
