#include "test/core/log/derived_settings.h"

#include <gtest/gtest.h>

#include <cstdlib>

#include "core/base/file.h"
#include "test/support/files.h"

namespace wayfix::test {
namespace {

void ExpectFresh(const std::filesystem::path& path, const std::string& text) {
  if (std::getenv("WAYFIX_REFRESH") != nullptr) WriteFile(path, text);
  EXPECT_EQ(ReadFile(path, 1 << 20), text) << "run tools/dev/refresh_expected.sh";
}

TEST(DerivedFromSettings, TheSchemasAreFresh) {
  for (const auto& [name, text] : SettingsSchemas()) {
    ExpectFresh(Fixture("../proto/wayfix/v1") / name, text);
  }
}

TEST(DerivedFromSettings, TheReferencePageIsFresh) {
  const std::string mark = "<!-- tools/dev/refresh_expected.sh writes the rest. -->\n\n";
  const std::filesystem::path path = Fixture("../docs/reference/settings.md");
  const std::string page = ReadFile(path, 1 << 20);
  ASSERT_NE(page.find(mark), std::string::npos);
  ExpectFresh(path, page.substr(0, page.find(mark)) + mark + SettingsTables());
}

}  // namespace
}  // namespace wayfix::test
