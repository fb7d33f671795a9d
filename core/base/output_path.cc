#include "core/base/output_path.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>

namespace wayfix {
namespace {

namespace fs = std::filesystem;

fs::path AsideOf(const fs::path& path) {
  return path.parent_path() / fmt::format(".{}.previous", path.filename().string());
}

bool IsMountPoint(const fs::path& path) {
  struct statx status = {};
  return statx(AT_FDCWD, path.c_str(), 0, 0, &status) == 0 &&
         (status.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0;
}

}  // namespace

Error CannotWrite(const fs::path& path, const std::error_code& cause) {
  return Error("{}: cannot write: {}", path.string(), cause.message());
}

fs::path ResolveOutput(const fs::path& path) {
  std::error_code failure;
  const fs::path resolved = fs::weakly_canonical(fs::current_path() / path, failure);
  if (failure) throw CannotWrite(path, failure);
  return resolved.has_filename() ? resolved : resolved.parent_path();
}

void RefuseToOverwrite(const std::vector<fs::path>& inputs, const fs::path& output) {
  for (const fs::path& input : inputs) {
    std::error_code missing;
    if (fs::exists(input, missing) && fs::equivalent(input, ResolveOutput(output), missing)) {
      throw Error("{}: is an input, and would be overwritten; name another file to write",
                  output.string());
    }
  }
}

void CheckReplaceable(const fs::path& path, std::string_view kind,
                      OutputFolder::IsOwnEntry is_own_entry) {
  const fs::path folder = ResolveOutput(path);
  std::error_code ignored;
  if (!fs::exists(folder, ignored)) return;
  if (!fs::is_directory(folder)) throw Error("{}: is a file, not a folder", path.string());
  if (fs::equivalent(folder, fs::current_path())) {
    throw Error("{}: is the current folder; name a new folder for the {}", path.string(), kind);
  }
  if (IsMountPoint(folder)) {
    throw Error("{}: is a mount point, which cannot be replaced; name a folder inside it",
                path.string());
  }
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    const fs::path relative = entry.path().lexically_relative(folder);
    if (!is_own_entry(relative)) {
      throw Error("{}: holds {}, which is no part of a {}; move it, or name another folder",
                  path.string(), relative.string(), kind);
    }
  }
}

void ReplaceFolder(const fs::path& fresh, const fs::path& path) {
  std::error_code ignored;
  if (renameat2(AT_FDCWD, fresh.c_str(), AT_FDCWD, path.c_str(), RENAME_EXCHANGE) == 0) {
    fs::remove_all(fresh, ignored);
    return;
  }
  const fs::path previous = AsideOf(path);
  if (fs::exists(path, ignored)) fs::remove_all(previous, ignored);
  std::error_code failure;
  if (fs::exists(path, ignored)) fs::rename(path, previous, failure);
  if (!failure) fs::rename(fresh, path, failure);
  if (failure) {
    fs::rename(previous, path, ignored);
    throw CannotWrite(path, failure);
  }
  fs::remove_all(previous, ignored);
}

void RestoreFolder(const fs::path& path) {
  std::error_code ignored;
  if (!fs::exists(path, ignored)) fs::rename(AsideOf(path), path, ignored);
}

void SyncFolder(const fs::path& path) {
  const int folder = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return;
  fsync(folder);
  close(folder);
}

}  // namespace wayfix
