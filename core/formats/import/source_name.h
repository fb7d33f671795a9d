#pragma once

#include <filesystem>
#include <string>

namespace wayfix {

/// The last part of a path, for a log's header.
std::string NameForHeader(const std::filesystem::path& path);

}  // namespace wayfix
