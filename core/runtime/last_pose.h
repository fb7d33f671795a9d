#pragma once

#include <filesystem>

#include "wayfix/v1/estimate.pb.h"
#include "wayfix/v1/sensors.pb.h"

// The last pose before a shutdown, kept as a hint for the next start: a v1::PoseHint in Protobuf's
// text format, under a line with the version.

namespace wayfix::live {

/// The file is replaced whole, or not at all. Throws an Error if it cannot be.
void WriteLastPose(const std::filesystem::path& path, const v1::Estimate& estimate);

/// Throws an Error that names the file if it is missing, damaged or too new.
v1::PoseHint ReadLastPose(const std::filesystem::path& path);

}  // namespace wayfix::live
