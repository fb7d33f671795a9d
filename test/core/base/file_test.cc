#include "core/base/file.h"

#include <gmock/gmock.h>

#include "test/support/errors.h"
#include "test/support/files.h"

namespace wayfix::test {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;

bool IsResultFile(const fs::path& relative_path) { return relative_path == "result"; }

TEST(ReadFile, NamesTheFileAndTheCause) {
  const ScratchFolder folder;
  WriteFile(folder / "empty", "");
  WriteFile(folder / "long", "12345");
  EXPECT_THAT(ErrorOf([&] { ReadFile(folder / "gone", 9); }), HasSubstr("gone: cannot open: No "));
  EXPECT_THAT(ErrorOf([&] { ReadFile(folder / "empty", 9); }), HasSubstr("the file is empty"));
  EXPECT_THAT(ErrorOf([&] { ReadFile(folder.path(), 9); }), HasSubstr("is a folder"));
  EXPECT_THAT(ErrorOf([&] { ReadFile(folder / "long", 4); }), HasSubstr("limit of 4 bytes"));
  EXPECT_EQ(ReadFile(folder / "long", 5), "12345");
}

TEST(OutputFile, LeavesTheOldFileAndNothingElseUnlessCommitted) {
  const ScratchFolder folder;
  WriteFile(folder / "file", "old");
  OutputFile(folder / "file").Write("new");
  EXPECT_EQ(ReadFile(folder / "file", 9), "old");
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), 1);
}

TEST(OutputFile, WritesThroughALink) {
  const ScratchFolder folder;
  WriteFile(folder / "file", "old");
  fs::create_symlink(folder / "file", folder / "link");
  WriteFile(folder / "link", "new");
  EXPECT_EQ(ReadFile(folder / "file", 9), "new");
}

TEST(OutputFolder, ReplacesItsOwnKindOnlyOnCommit) {
  const ScratchFolder folder;
  for (const std::string content : {"first", "second", "abandoned"}) {
    OutputFolder output(folder / "run/", "run", IsResultFile);
    WriteFile(output.staging() / "result", content);
    if (content != "abandoned") output.Commit();
  }
  EXPECT_EQ(ReadFile(folder / "run/result", 9), "second");
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), 1);
}

TEST(OutputFolder, RefusesAFolderWithOtherFiles) {
  const ScratchFolder folder;
  WriteFile(folder / "thesis.tex", "years of work");
  EXPECT_THAT(ErrorOf([&] { const OutputFolder output(folder.path(), "run", IsResultFile); }),
              HasSubstr("holds thesis.tex, which is no part of a run"));
}

}  // namespace
}  // namespace wayfix::test
