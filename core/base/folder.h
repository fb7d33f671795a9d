#pragma once

#include <filesystem>
#include <string_view>

#include "wayfix/base/file.h"

// The steps of replacing a folder whole.

namespace wayfix {

/// Follows links and drops a trailing slash, so that a rename replaces what the user means.
std::filesystem::path ResolveOutput(const std::filesystem::path& path);

/// Throws an Error if `path` exists and holds anything but an earlier output of the same `kind`.
void CheckReplaceable(const std::filesystem::path& path, std::string_view kind,
                      OutputFolder::IsOwnEntry is_own_entry);

/// Moves `fresh` to `path`, on the same file system, and removes what was there. Where the system
/// can exchange two names, there is no instant at which `path` is missing.
void ReplaceFolder(const std::filesystem::path& fresh, const std::filesystem::path& path);

}  // namespace wayfix
