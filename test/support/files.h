#pragma once

#include <gtest/gtest.h>

#include <filesystem>

namespace wayfix::test {

/// An empty folder that goes away with its content.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

/// A file of the project, by its path below test/.
std::filesystem::path Fixture(const std::filesystem::path& relative_path);

/// A real recording, by its path below $WAYFIX_DATA. It need not exist.
std::filesystem::path Recording(const std::filesystem::path& relative_path);

/// Marks the running test as skipped, or as failed if $WAYFIX_REQUIRE_DATA is set.
void ReportMissingRecording(const std::filesystem::path& path);

}  // namespace wayfix::test

/// Leaves the running test, aloud, if a real recording is not there.
#define WAYFIX_NEED_RECORDING(path) \
  if (!std::filesystem::exists(path)) return ::wayfix::test::ReportMissingRecording(path)
