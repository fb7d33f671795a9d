// What the page shows is tested in a browser, by test/tools/report/browser.

#include <gmock/gmock.h>

#include "core/base/file.h"
#include "test/support/files.h"
#include "test/support/program/program.h"

namespace wayfix::test {
namespace {

class ReportCommand : public ::testing::Test {
 protected:
  ReportCommand() { std::filesystem::copy(Fixture("tools/eval/data/run_v2"), run); }

  ProgramResult Report(std::vector<std::string> options = {}) const {
    options.insert(options.begin(), {"report", run});
    return RunWayfix(options);
  }

  ScratchFolder folder;
  std::string run = folder / "run";
  std::string map = Fixture("drives/data/map");
  std::string log = Fixture("drives/data/drive.mcap");
};

TEST_F(ReportCommand, PrintsThePathOfItsPage) {
  EXPECT_EQ(Report({"--map", map, "--reference", log}).out, run + "/report.html\n");
  EXPECT_THAT(ContentOf(run + "/report.html"), ::testing::HasSubstr("horizontal_rms_m\":0.0"));
  const std::string page = folder / "other.html";
  EXPECT_EQ(Report({"-o", page, "--at", "0.5"}).out, page + "\n");
  EXPECT_EQ(JsonNumber(ContentOf(page), "moment_s"), 0.5);
}

TEST_F(ReportCommand, RefusesWhatDoesNotBelongToTheRunAndWritesNothing) {
  const std::vector<std::string> before = EntriesOf(run);
  EXPECT_TRUE(FailsWith(Report({"--at", "3"}), "lasts 0.500 s"));
  EXPECT_TRUE(
      FailsWith(Report({"--reference", Fixture("core/log/data/log_v1.mcap")}), "cover none"));
  EXPECT_TRUE(FailsWith(Report({"--map", folder / "none"}), folder / "none"));
  EXPECT_TRUE(FailsWith(Report({"-o", folder / "none/page.html"}), "cannot write"));
  for (const std::string at_s : {"-1", "nan", "soon"})
    EXPECT_EQ(Report({"--at=" + at_s}).status, 2);
  EXPECT_EQ(EntriesOf(run), before);

  run = Fixture("tools/eval/data/run_v1");
  EXPECT_TRUE(FailsWith(Report({"--map", map, "-o", folder / "page.html"}), "covers none"));
  run = map;
  EXPECT_TRUE(FailsWith(Report(), "is no run"));
  run = folder / "none";
  EXPECT_TRUE(FailsWith(Report(), "no such folder"));
}

TEST_F(ReportCommand, NamesAFileThatIsCutShort) {
  for (const std::string name :
       {"summary.json", "trajectory.csv", "sweeps.csv", "beliefs.bin", "timings.json"}) {
    const std::string path = run + "/" + name;
    const std::string sound = ContentOf(path);
    const size_t size =
        name.ends_with(".csv") ? sound.rfind('\n', sound.size() - 2) : sound.size() - 9;
    WriteFile(path, sound.substr(0, size));
    const ProgramResult result = Report();
    EXPECT_TRUE(FailsWith(result, path));
    EXPECT_TRUE(FailsWith(result, "cut short"));
    WriteFile(path, sound);
  }
}

}  // namespace
}  // namespace wayfix::test
