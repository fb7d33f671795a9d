#include "tools/report/page.h"

#include <gmock/gmock.h>

#include <algorithm>

#include "core/geo/angle.h"
#include "core/geo/rotation.h"
#include "test/support/files.h"
#include "tools/report/series.h"
#include "tools/report/thinning.h"

namespace wayfix::report {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;

constexpr Geodetic kPlace{Radians(48), Radians(11), 500};

Time TimeAt(double seconds) {
  return FromUnixNanoseconds(1'700'000'000'000'000'000) + FromSeconds(seconds);
}

eval::TrajectoryRow RowAt(double seconds, const Geodetic& position) {
  return {.time = TimeAt(seconds),
          .status = "good",
          .position = position,
          .heading_rad = Radians(90),
          .sigma_east_m = 0.0123,
          .sigma_north_m = 0.0234,
          .horizontal_bound_m = 0.1234};
}

Subject EmptySubject() {
  Subject subject{.grid = Grid::Around(kPlace), .origin = kPlace, .moment = TimeAt(0)};
  subject.run.summary = eval::RunSummary();
  return subject;
}

TEST(Thinning, KeepsAllThatFitsAndOtherwiseTheExtremes) {
  const Merit spike = [](size_t index) { return index == 777 ? 1 : 0; };
  EXPECT_THAT(Thin(3, 4, {spike}, 0), ElementsAre(0, 1, 2));
  EXPECT_THAT(Thin(1000, 6, {spike}, 123), ElementsAre(0, 123, 500, 777, 999));
}

TEST(Base64, PadsAsRfc4648Does) {
  EXPECT_EQ(Base64("f"), "Zg==");
  EXPECT_EQ(Base64("fo"), "Zm8=");
  EXPECT_EQ(Base64("foo\xff\xfe\xfd"), "Zm9v//79");
}

TEST(ReportSeries, PlacesAFixAgainstThePoseOfItsOwnTimeLessTheLeverArm) {
  Subject subject = EmptySubject();
  subject.run.rows = {RowAt(0, kPlace), RowAt(1, Displace(kPlace, {10, 0, 0}))};
  // Driving east, right is south.
  subject.run.summary->antenna_position_m = {0.5, 2, 1};
  subject.fixes = {
      {.time = TimeAt(0.3), .position = Displace(kPlace, {3 + 2 + 0.07, -0.5 - 0.02, 1})}};
  const Json columns = GnssSeries(subject, subject.fixes).at("columns");
  EXPECT_NEAR(columns.at("east").at(0).get<double>(), 0.07, 0.001);
  EXPECT_NEAR(columns.at("north").at(0).get<double>(), -0.02, 0.001);
}

TEST(ReportSeries, KeepsTheOneBadErrorOfALongRun) {
  Subject subject = EmptySubject();
  for (int row = 0; row < 20'000; ++row) subject.run.rows.push_back(RowAt(row / 20'000.0, kPlace));
  subject.run.rows[12'346].position = Displace(kPlace, {0, 2.5, 0});
  const Pose truth{kPlace, FromAttitude({.heading_rad = Radians(90)})};
  subject.comparison = eval::Comparison{Trajectory({{TimeAt(0), truth}, {TimeAt(1), truth}})};
  const Json columns = EstimateSeries(subject).at("columns");
  EXPECT_LT(columns.at("time").size(), 16'000);
  EXPECT_THAT(columns.at("error_across").get<std::vector<double>>(), Contains(-2.5));
}

TEST(ReportPage, OfAnHourIsSmallAndKeepsWhatWentWrong) {
  const test::ScratchFolder folder;
  Subject subject = EmptySubject();
  eval::TrajectoryRow estimate = RowAt(0, kPlace);
  for (int row = 0; row < 3600 * 200; ++row) {
    estimate.time += std::chrono::milliseconds(5);
    estimate.horizontal_bound_m = row == 123'457 ? 77.25 : 0.1 + 1e-7 * row;
    estimate.status = row == 400'001 ? "lost" : "good";
    subject.run.rows.push_back(estimate);
  }
  eval::BeliefWriter beliefs(folder / "beliefs.bin", 0.125);
  const std::vector<float> uniform(21 * 21, 1.0F / (21 * 21));
  for (uint64_t sweep = 0; sweep < 36'000; ++sweep) {
    subject.sweeps.push_back({.time = TimeAt(0.1 * sweep),
                              .outcome = sweep == 20'003 ? "outlier" : "used",
                              .position = kPlace,
                              .sigma_east_m = 1e-6 * sweep,
                              .sweep = sweep});
    beliefs.Add(sweep, uniform);
  }
  beliefs.Commit();
  subject.beliefs.emplace(folder / "beliefs.bin");

  const std::string page = MakePage(subject);
  EXPECT_LT(page.size(), 3'000'000);
  for (const std::string_view kept :
       {",77.25,", R"("good","lost","good")", R"("used","outlier","used")"}) {
    EXPECT_NE(page.find(kept), std::string::npos) << kept;
  }
}

}  // namespace
}  // namespace wayfix::report
