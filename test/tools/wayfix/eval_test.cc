#include <gmock/gmock.h>

#include "core/base/file.h"
#include "test/support/files.h"
#include "test/support/program/program.h"
#include "test/support/scenario/scenario.h"

namespace wayfix::test {
namespace {

class EvalCommand : public ::testing::Test {
 protected:
  EvalCommand() { std::filesystem::copy(Fixture("tools/eval/data/run_v1"), run); }

  ProgramResult Eval(const std::string& log = Fixture("core/log/data/log_v1.mcap")) const {
    return RunWayfix({"eval", run, "--reference", log, "--json"});
  }

  ScratchFolder folder;
  std::string run = folder / "run";
};

TEST_F(EvalCommand, VersionOneStaysReadableAndCircularFixesAreCalledOut) {
  const ProgramResult result = Eval();
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_EQ(JsonNumber(result.out, "scored_rows"), 3);
  EXPECT_LT(JsonNumber(result.out, "horizontal_max_m"), 0.001);
  EXPECT_THAT(result.err, ::testing::HasSubstr("no measure of accuracy"));
}

TEST_F(EvalCommand, RefusesANewerOrBrokenSummary) {
  WriteFile(run + "/summary.json", R"({"format_version": 4})");
  EXPECT_TRUE(FailsWith(Eval(), "summary.json: is a run of format version 4"));
  WriteFile(run + "/summary.json", R"({"format_vers)");
  EXPECT_TRUE(FailsWith(Eval(), "summary.json: is cut short"));
}

TEST_F(EvalCommand, NoticesATrajectoryThatIsCutAtTheEndOfARow) {
  const std::string path = run + "/trajectory.csv";
  const std::string text = ContentOf(path);
  WriteFile(path, text.substr(0, text.rfind('\n', text.size() - 2) + 1));
  EXPECT_TRUE(FailsWith(Eval(), "it has 2 of the run's 3 rows"));
  run = path;
  EXPECT_EQ(JsonNumber(Eval().out, "rows"), 2);
}

TEST_F(EvalCommand, RefusesAnotherDrivesLogAndAMissingRun) {
  Scenario{.duration_s = 1}.WriteLog(folder / "other.mcap");
  EXPECT_TRUE(FailsWith(Eval(folder / "other.mcap"), "other.mcap: its reference poses cover none"));
  std::filesystem::remove_all(run);
  EXPECT_TRUE(FailsWith(Eval(), run + ": cannot open"));
}

}  // namespace
}  // namespace wayfix::test
