#pragma once

#include <filesystem>
#include <string>

#include "core/formats/pcd/points.h"

namespace wayfix::cloud {

/// Reads a file in the Point Cloud Library's format: ascii, binary or binary_compressed. Its
/// VIEWPOINT is not applied. Every fault is an Error that names the file.
Points ReadPcd(const std::filesystem::path& path, const std::string& intensity_field);

}  // namespace wayfix::cloud
