// `wayfix survey`, and the maps of its poses.

#include "core/base/file.h"
#include "core/mapping/surveyed_poses.h"
#include "test/drives/town_fixture.h"
#include "test/support/errors.h"

namespace wayfix::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class Surveying : public InTown {
 protected:
  ProgramResult Run(const std::vector<Tour>& tours,
                    const std::vector<std::string>& options = {"--json"}) {
    std::vector<std::string> command{"survey", "-o", survey};
    for (size_t index = 0; index < tours.size(); ++index) {
      command.push_back(tours[index].Write(folder / fmt::format("<log{}>.mcap", index)));
    }
    command.insert(command.end(), options.begin(), options.end());
    return RunWayfix(command);
  }

  std::filesystem::path log = folder / "<log0>.mcap";
  std::filesystem::path poses = survey / "poses.csv";
};

TEST_F(Surveying, ALogOfSweepsAloneBecomesALocalMap) {
  const Tour tour{.start_m = {3, 4}, .heading_deg = 40, .turn_radps = 0.1};
  EXPECT_THAT(OutputOf({"map", "build", tour.Write(log), "-o", map}),
              HasSubstr("in a local frame"));
  const TourScore surveyed = Score(folder / "map.survey/poses.csv", tour, tour.PoseAt(0));
  EXPECT_EQ(surveyed.rows, tour.sweeps);
  EXPECT_LT(surveyed.worst_m, 0.1);

  Tour later = tour;
  later.has_fixes = true;
  const TourScore score =
      ExpectLocalized(later, {"--near-xy=2,-3", "--near-heading", "10"}, tour.PoseAt(0));
  EXPECT_EQ(score.good, score.good_in_map);
  EXPECT_THAT(ContentOf(run / "trajectory.csv"), Not(HasSubstr(",0.0000000")));
  OutputOf({"report", run, "--map", map});
  later.drift_deg = 0;
  later.start_ns += kDayNs;
  EXPECT_TRUE(FailsWith(RunWayfix({"eval", run, "--reference", later.Write(folder / "truth.mcap")}),
                        "on the earth and the run's are not"));
  EXPECT_THAT(OutputOf({"export", "foxglove", run, "-o", folder / "view.mcap"}),
              Not(HasSubstr("/fix")));
  EXPECT_TRUE(FailsWith(
      RunWayfix({"localize", folder / "drive.mcap", "--map", map, "-o", run, kNearOrigin}),
      "--near-xy"));
}

TEST_F(Surveying, FixesTieItToTheEarthDespiteOutliers) {
  const Tour tour{.heading_deg = 200, .turn_radps = -0.1, .has_imu = true, .has_fixes = true};
  const ProgramResult result = Run({tour});
  EXPECT_EQ(JsonNumber(result.out, "rejected_fixes"), 5);
  EXPECT_LT(Score(poses, tour).worst_m, 0.05);
  const std::string page = ContentOf(survey / "report.html");
  EXPECT_THAT(page, HasSubstr("&#60;log0&#62;.mcap"));
  EXPECT_THAT(page, HasSubstr("5 of 39 fixes rejected"));
}

TEST_F(Surveying, EachPartOfAPausedRecordingIsPlacedByItself) {
  Tour tour{.turn_radps = 0.05, .sweeps = 90, .gap = {20, 70}, .has_fixes = true};
  ASSERT_EQ(Run({tour}).status, 0);
  const TourScore score = Score(poses, tour);
  EXPECT_EQ(score.rows, 40);
  EXPECT_LT(score.worst_m, 0.08);
  EXPECT_THAT(OutputOf({"map", "build", log, "--survey", survey, "-o", map}),
              HasSubstr("from 40 sweeps"));
  tour.has_fixes = false;
  EXPECT_TRUE(FailsWith(Run({tour}), "from sweep 20 to 39"));
}

TEST_F(Surveying, AVehicleThatOnlyStandsHasNoHeadingOnTheEarth) {
  EXPECT_THAT(Run({{.speed_mps = 0, .sweeps = 12, .has_fixes = true}}).err,
              HasSubstr("degrees in doubt"));
  OutputOf({"map", "build", log, "--survey", survey, "-o", map});
  EXPECT_GT(JsonNumber(OutputOf({"map", "info", map, "--json"}), "earth_sigma_m"), 5);
}

TEST_F(Surveying, GoodPosesStayWhereTheyAre) {
  const Tour tour{.turn_radps = 0.1, .drift_deg = 0};
  EXPECT_LT(JsonNumber(Run({tour}).out, "given_poses_moved_m"), 0.01);
  EXPECT_THAT(RunWayfix({"map", "build", log, "-o", map}).err, Not(HasSubstr("too poor")));
  EXPECT_EQ(JsonNumber(OutputOf({"map", "info", map, "--json"}), "worst_blur_m"), 0);
}

TEST_F(Surveying, DriftingPosesMarkTheirMapAndAreMended) {
  const Tour tour{.drift_deg = 8};
  const ProgramResult poor = RunWayfix({"map", "build", tour.Write(log), "-o", map});
  EXPECT_THAT(poor.err, HasSubstr("mend them with: wayfix survey '" + log.string() + "' -o "));
  EXPECT_GT(JsonNumber(OutputOf({"map", "info", map, "--json"}), "blur_m"), 0.2);

  EXPECT_GT(JsonNumber(Run({tour}).out, "given_poses_moved_m"), 0.5);
  // The poses end 2.7 m off. They alone tell the heading on the earth, so some of that stays.
  EXPECT_LT(Score(poses, tour).worst_m, 1);
  EXPECT_THAT(RunWayfix({"map", "build", log, "--survey", survey, "-o", map}).err,
              Not(HasSubstr("too poor")));
  EXPECT_LT(JsonNumber(OutputOf({"map", "info", map, "--json"}), "worst_blur_m"), 0.05);
}

TEST_F(Surveying, ALogWithNoPlaceJoinsAnotherFromTheOppositeDirection) {
  const Tour there{.has_fixes = true};
  const Tour back{.start_m = {2, 70}, .heading_deg = 181, .start_ns = there.start_ns - kDayNs};
  EXPECT_GE(JsonNumber(Run({there, back}).out, "closures"), 5);
  const TourScore score = Score(poses, back);
  EXPECT_EQ(score.rows, back.sweeps);
  EXPECT_LT(score.worst_m, 0.06);
  EXPECT_LT(score.worst_height_m, 0.06);
}

TEST_F(Surveying, NoLogIsJoinedToAnotherPlaceOrAmongIdenticalOnes) {
  const Tour first{.sweeps = 25};
  const Tour elsewhere{.town = {.pattern = 2}, .sweeps = 25, .start_ns = first.start_ns + kDayNs};
  EXPECT_TRUE(FailsWith(Run({first, elsewhere}), "<log1>.mcap: no place of it was found"));
  const Town alike{.kind = Town::kIdenticalHouses};
  EXPECT_TRUE(FailsWith(
      Run({{.town = alike},
           {.town = alike, .start_m = {1, 13}, .sweeps = 25, .start_ns = elsewhere.start_ns}}),
      "<log1>.mcap: no place of it was found"));
  EXPECT_FALSE(std::filesystem::exists(survey));
}

TEST_F(Surveying, ALogThatCannotBeFollowedSaysWhereAndWhy) {
  const Tour tunnel{.town = {.kind = Town::kBareTunnel}, .sweeps = 15};
  EXPECT_TRUE(FailsWith(Run({tunnel}), "sweeps 0 to 14 (0.0 to 2.8 s) are vague"));
  EXPECT_THAT(RunWayfix({"map", "build", log, "-o", map}).err, HasSubstr("as in a bare tunnel"));
  EXPECT_FALSE(std::filesystem::exists(map));
  EXPECT_TRUE(FailsWith(Run({{.points = 20}}), "too few points"));
  EXPECT_TRUE(FailsWith(Run({{.sweeps = 1}}), "needs two sweeps"));

  Tour bridged = tunnel;
  bridged.drift_deg = 0;
  EXPECT_EQ(Run({bridged}).status, 0);
  EXPECT_LT(Score(poses, bridged).worst_m, 0.03);
}

TEST_F(Surveying, ALaterDriveFitsAMapThatStaysWhereItIs) {
  OutputOf({"map", "build", Tour{.drift_deg = 0}.Write(folder / "first.mcap"), "-o", map});
  const Tour later{.start_m = {1, 20},
                   .start_ns = Tour().start_ns + kDayNs,
                   .drift_deg = 0,
                   .pose_offset_m = {2, -1.5, 0.5},
                   .origin_sigma_m = 2};
  EXPECT_GE(JsonNumber(Run({later}, {"--json", "--map", map}).out, "closures_to_map"), 3);
  EXPECT_LT(Score(poses, later).worst_m, 0.08);

  OutputOf({"map", "build", log, "--survey", survey, "-o", folder / "more"});
  OutputOf({"map", "merge", map, folder / "more", "--replace", "-o", map});
  ExpectLocalized({.start_m = {0, 10}}, {kNearOrigin});
}

TEST_F(Surveying, SavedWorkGivesTheSameSurvey) {
  const std::string often = "--set=map.sweeps_per_save=7";
  ASSERT_EQ(Run({{.sweeps = 20, .has_imu = true}}).status, 0);
  const std::string whole = ContentOf(poses);
  const std::filesystem::path saves = folder / "survey.unfinished";
  OutputOf({"survey", log, "-o", survey, "--odometry-only", often});
  const std::vector<std::string> pieces = EntriesOf(saves);
  ASSERT_EQ(pieces.size(), 3);
  // The last, since "14" sorts between "0" and "7".
  WriteFile(saves / pieces[1], "damaged");
  OutputOf({"survey", log, "-o", survey, often});
  EXPECT_EQ(ContentOf(poses), whole);
  EXPECT_FALSE(std::filesystem::exists(saves));
}

TEST_F(Surveying, AStoredSurveyOfVersion1Opens) {
  const std::filesystem::path stored = Fixture("drives/data/survey_v1");
  const std::string drive = Fixture("drives/data/drive.mcap");
  EXPECT_EQ(JsonNumber(OutputOf({"map", "build", drive, "--survey", stored, "-o", map, "--json"}),
                       "sweeps"),
            4);
  const TimedPose last =
      ReadSurveyedPoses(stored / "poses.csv").logs.at(0).trajectory.poses().at(3);
  EXPECT_EQ(ToUnixNanoseconds(last.time), 1'700'000'000'340'000'000);
  EXPECT_NEAR(Degrees(last.pose.position.latitude_rad), 48, 1e-5);

  std::filesystem::copy(stored, survey);
  const std::string table = ContentOf(poses);
  WriteFile(poses, table.substr(0, table.rfind('\n', table.size() - 2) + 1));
  EXPECT_TRUE(FailsWith(RunWayfix({"map", "build", drive, "--survey", survey, "-o", map}),
                        "it has 3 of the 4 poses"));
  WriteFile(poses, table.substr(0, table.size() - 40));
  EXPECT_THAT(ErrorOf([&] { ReadSurveyedPoses(poses); }), HasSubstr("line 5: it is cut short"));
  WriteFile(survey / "summary.json", R"({"format_version": 2, "logs": []})");
  EXPECT_TRUE(FailsWith(RunWayfix({"map", "build", drive, "--survey", survey, "-o", map}),
                        "format version 2"));
}

}  // namespace
}  // namespace wayfix::test
