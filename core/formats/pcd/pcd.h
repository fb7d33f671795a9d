#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "core/formats/pcd/points.h"

namespace wayfix::cloud {

/// Reads a file in the Point Cloud Library's format: ascii, binary or binary_compressed. Its
/// VIEWPOINT is not applied. Every fault is an Error that names the file. See ReadPoints() for
/// `from_m`.
Points ReadPcd(const std::filesystem::path& path, const std::string& intensity_field,
               const std::array<double, 3>& from_m = {});

/// The same for a merged cloud of up to 4 billion points in any frame, a part at a time. A
/// compressed one is unpacked into the folder `scratch`.
void ReadLargePcd(const std::filesystem::path& path, const std::string& intensity_field,
                  const std::filesystem::path& scratch,
                  const std::function<void(const Columns&)>& take);

}  // namespace wayfix::cloud
