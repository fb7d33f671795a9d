#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "test/support/errors.h"
#include "test/support/files.h"
#include "tools/eval/beliefs.h"
#include "tools/eval/measurement_reader.h"
#include "tools/eval/run.h"
#include "tools/eval/timings.h"

namespace wayfix::eval {
namespace {

using test::ErrorOf;
using test::Fixture;
using ::testing::HasSubstr;

TEST(RunFiles, VersionTwoStaysReadable) {
  const std::filesystem::path folder = Fixture("tools/eval/data/run_v2");
  const eval::Run run = ReadRun(folder);
  EXPECT_EQ(run.rows.size(), 26);
  EXPECT_EQ(run.summary.value().frames.at("lidar").at("used"), 4);
  EXPECT_EQ(ReadMeasurements(folder / "sweeps.csv").at(0).correlation_east_north, -0.182551);
  EXPECT_EQ(ReadTimings(folder / "timings.json").sweeps.at(3).match_ms, 20.925);
  EXPECT_EQ(ReadMeasurements(Fixture("tools/eval/data/fixes_v2.csv")).at(1).satellites, 9);
  const std::vector<MeasurementRow> epochs =
      ReadMeasurements(Fixture("tools/eval/data/rtk_v2.csv"));
  EXPECT_FALSE(epochs.at(0).position);
  EXPECT_EQ(epochs.at(2).reason, "no_base_data");
  EXPECT_EQ(epochs.at(2).sigma_north_m, 2.40868);

  // The first sweep's prior was a cell east of the truth.
  const Belief belief = BeliefReader(folder / "beliefs.bin").Find(0).value();
  ASSERT_EQ(belief.side, 21);
  EXPECT_EQ(belief.levels.find('\xff') % 21, 10 - 1);
}

TEST(RunFiles, AStoredRunOfVersion3Opens) {
  const eval::Run run = ReadRun(Fixture("tools/eval/data/run_v3"));
  const RunSummary summary = run.summary.value();
  EXPECT_EQ(run.rows.size(), 26);
  EXPECT_FALSE(summary.is_local);
  EXPECT_EQ(summary.map_statuses.at("degraded"), 26);
  EXPECT_LT(run.rows.back().map_bound_m.value(), run.rows.back().horizontal_bound_m.value());
}

TEST(RunFiles, ABeliefKeepsItsLogarithms) {
  const test::ScratchFolder folder;
  BeliefWriter writer(folder / "beliefs.bin", 0.125);
  writer.Add(7, std::array{0.5F, 0.5e-4F, 0.0F, 1e-30F});
  writer.Commit();
  const BeliefReader reader(folder / "beliefs.bin");
  EXPECT_FALSE(reader.Find(6));
  const Belief belief = reader.Find(7).value();
  EXPECT_EQ(belief.side, 2);
  EXPECT_EQ(belief.peak_probability, 0.5);
  EXPECT_EQ(belief.levels, std::string("\xff\xbf\0\0", 4));
}

TEST(RunFiles, DamagedOrNewerBeliefsAreRefused) {
  const test::ScratchFolder folder;
  const std::string sound = ReadFile(Fixture("tools/eval/data/run_v2/beliefs.bin"), 1 << 20);
  const auto error_with = [&](const std::string& bytes) {
    WriteFile(folder / "beliefs.bin", bytes);
    return ErrorOf([&] { BeliefReader(folder / "beliefs.bin").Find(0); });
  };
  EXPECT_THAT(error_with("some text"), HasSubstr("beliefs.bin: is not the beliefs"));
  EXPECT_THAT(error_with(sound.substr(0, sound.size() - 1)), HasSubstr("cut short"));
  EXPECT_THAT(error_with(std::string(sound).replace(8, 1, "\x02")), HasSubstr("format version 2"));
  EXPECT_THAT(error_with(std::string(sound).replace(24, 1, "x")), HasSubstr("record 1 is damaged"));
}

TEST(RunFiles, JsonWithASenselessCountOrTooManyValuesIsRefused) {
  const test::ScratchFolder folder;
  for (const std::string count : {"1e30", "-1"}) {
    const std::filesystem::path path = folder / "summary.json";
    WriteFile(path, R"({"format_version": )" + count + "}");
    EXPECT_THAT(ErrorOf([&] { ReadRun(folder.path()); }), HasSubstr("is not the summary"));
    EXPECT_THAT(ErrorOf([&] { ReadTimings(path); }), HasSubstr("is not the timings"));
  }
  WriteFile(folder / "timings.json", std::string(5'000'000, '['));
  EXPECT_THAT(ErrorOf([&] { ReadTimings(folder / "timings.json"); }), HasSubstr("over the limit"));
}

TEST(RunFiles, TimingsComeBackAsTheyWereWritten) {
  const test::ScratchFolder folder;
  const std::filesystem::path path = folder / "timings.json";
  WriteFile(path, FormatTimings({60, 2.5, 1000, {{3, 1.25, std::nullopt}, {5, std::nullopt, 80}}}));
  const Timings timings = ReadTimings(path);
  EXPECT_EQ(timings.log_s / timings.replay_s, 24);
  EXPECT_EQ(timings.sweeps.at(0).match_ms, 1.25);
  EXPECT_FALSE(timings.sweeps.at(1).match_ms);
  EXPECT_EQ(timings.sweeps.at(1).search_ms, 80);
  WriteFile(path, R"({"format_version": 2})");
  EXPECT_THAT(ErrorOf([&] { ReadTimings(path); }), HasSubstr("has format version 2"));
}

TEST(RunFiles, ASpreadsheetsTableIsReadAndABadCellNamed) {
  const test::ScratchFolder folder;
  const std::filesystem::path path = folder / "fixes.csv";
  const std::string head =
      "Fixes\r\nTime;Outcome;latitude_deg;longitude_deg;height_m;sigma_east_m;sigma_north_m\r\n";
  WriteFile(path, head + "10,5;used;48,1;11;500;0,25;0,5\r\n");
  EXPECT_EQ(ReadMeasurements(path).at(0).sigma_east_m, 0.25);
  WriteFile(path, head + "10,5;used;98,1;11;500;0,25;0,5\r\n");
  EXPECT_THAT(ErrorOf([&] { ReadMeasurements(path); }), HasSubstr("line 3: latitude_deg is"));
}

}  // namespace
}  // namespace wayfix::eval
