#pragma once

#include <filesystem>
#include <string_view>
#include <system_error>
#include <vector>

#include "core/base/error.h"
#include "core/base/file.h"

// Where output may go, and how it takes the place of what was there.

namespace wayfix {

Error CannotWrite(const std::filesystem::path& path, const std::error_code& cause);

/// Follows links and drops a trailing slash, so that a rename replaces what the user means.
std::filesystem::path ResolveOutput(const std::filesystem::path& path);

/// Throws an Error if `output` is one of the `inputs`, which may be empty or missing.
void RefuseToOverwrite(const std::vector<std::filesystem::path>& inputs,
                       const std::filesystem::path& output);

/// Throws an Error if `path` exists and holds anything but an earlier output of the same `kind`.
void CheckReplaceable(const std::filesystem::path& path, std::string_view kind,
                      OutputFolder::IsOwnEntry is_own_entry);

/// Moves `fresh` to `path`, on the same file system, and removes what was there. Where the system
/// can exchange two names, there is no instant at which `path` is missing.
void ReplaceFolder(const std::filesystem::path& fresh, const std::filesystem::path& path);

/// Elsewhere, as on NFS, the old folder is first moved aside. This brings it back if the program
/// ended just then.
void RestoreFolder(const std::filesystem::path& path);

/// Makes the names in a folder outlast a power cut, where its file system can.
void SyncFolder(const std::filesystem::path& path);

}  // namespace wayfix
