#pragma once

#include <filesystem>

#include "wayfix/v1/rig.pb.h"

namespace wayfix {

/// The rig of a log, or a v1::Rig in Protobuf's text format. Throws an Error that names the file
/// and the line or the senseless field.
v1::Rig ReadRig(const std::filesystem::path& path);

}  // namespace wayfix
