#include "test/support/files.h"

#include <cstdlib>
#include <string>

#include "core/base/error.h"

namespace wayfix::test {

ScratchFolder::ScratchFolder() {
  std::string name = (std::filesystem::temp_directory_path() / "wayfix-test-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) throw Error("{}: cannot make the folder", name);
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Fixture(const std::filesystem::path& relative_path) {
  return std::filesystem::path(WAYFIX_TEST_DIR) / relative_path;
}

std::filesystem::path Recording(const std::filesystem::path& relative_path) {
  const char* folder = std::getenv("WAYFIX_DATA");
  return std::filesystem::path(folder != nullptr ? folder : "$WAYFIX_DATA") / relative_path;
}

void ReportMissingRecording(const std::filesystem::path& path) {
  if (std::getenv("WAYFIX_REQUIRE_DATA") != nullptr) {
    FAIL() << "WAYFIX_REQUIRE_DATA is set, and the recording " << path << " is missing";
  }
  GTEST_SKIP() << "the recording " << path << " is missing";
}

}  // namespace wayfix::test
