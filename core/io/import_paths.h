#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace wayfix {

/// Throws an Error if `output` is one of the `inputs`, which may be empty or missing.
void RefuseToOverwrite(const std::vector<std::filesystem::path>& inputs,
                       const std::filesystem::path& output);

/// The last part of a path, for a log's header.
std::string NameForHeader(const std::filesystem::path& path);

}  // namespace wayfix
