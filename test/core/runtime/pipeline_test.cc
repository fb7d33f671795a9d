#include "core/runtime/pipeline.h"

#include <gmock/gmock.h>

#include "core/base/file.h"
#include "core/runtime/last_pose.h"
#include "core/runtime/replay.h"
#include "test/core/runtime/drive.h"
#include "test/support/files.h"

namespace wayfix::test {
namespace {

/// A pipeline that records, with the test's own thread as filter 1's.
class RecordedDrive {
 public:
  explicit RecordedDrive(const Scenario& scenario = {}, const live::BacklogLimits& limits = {},
                         size_t queue_bytes = live::Recorder::kDefaultQueueBytes)
      : drive(scenario),
        recorder(folder / "log", scenario.Rig(), {}, queue_bytes),
        pipeline(drive.localizer, drive.faults, &recorder, limits) {}
  ~RecordedDrive() { drive.matcher.held = false; }

  void Send(const std::string& message) {
    pipeline.Take(live::Share(message),
                  [this](const v1::Estimate& estimate) { estimates.push_back(estimate); });
  }

  void RushUntil(double time_s) {
    for (const v1::Frame& frame : drive.TakeUntil(time_s)) Send(frame.SerializeAsString());
  }

  /// Filter 2 takes each frame before the next one comes.
  void StepUntil(double time_s) {
    for (const v1::Frame& frame : drive.TakeUntil(time_s)) {
      Send(frame.SerializeAsString());
      CatchUp();
    }
  }

  /// Filter 2 gets stuck on the one sweep that arrives before `time_s`.
  void StallBy(double time_s) {
    const int calls = drive.matcher.calls;
    drive.matcher.held = true;
    RushUntil(time_s);
    Await([&] {
      pipeline.Exchange();
      return drive.matcher.calls > calls;
    });
  }

  void Resume() {
    Health();
    drive.matcher.held = false;
    CatchUp();
  }

  void CatchUp() {
    Await([this] { return Health().waiting_frames() == 0; });
  }

  v1::Health Health() {
    pipeline.Exchange();
    v1::Health health;
    pipeline.Describe(health);
    return health;
  }

  /// Checks that a replay of the file gives the first estimates again, and returns how many.
  size_t Repeated(const std::filesystem::path& path) const {
    LiveDrive again(drive.scenario);
    LogReader log(path);
    size_t count = 0;
    const live::ReplayCounts counts =
        live::Replay(log, again.localizer,
                     {.estimate =
                          [&](const v1::Estimate& estimate) {
                            EXPECT_TRUE(estimate.SerializeAsString() ==
                                        estimates.at(count++).SerializeAsString())
                                << "estimate " << count;
                          },
                      .frame = [](const v1::Frame&, uint64_t, const LocalizerOutput&) {}});
    EXPECT_EQ(counts.different_estimates, 0);
    EXPECT_GE(counts.same_estimates + 1, count);  // A file may end between the two.
    return count;
  }

  void ExpectExactReplay() {
    recorder.Close();
    EXPECT_EQ(recorder.fault(), "");
    EXPECT_EQ(Repeated(folder / "log"), estimates.size());
  }

  ScratchFolder folder;
  LiveDrive drive;
  live::Recorder recorder;
  live::Pipeline pipeline;
  std::vector<v1::Estimate> estimates;
};

TEST(Pipeline, KeepsToTheReplayingLocalizer) {
  RecordedDrive run;
  run.StepUntil(4);
  LiveDrive alone;
  std::optional<v1::Estimate> expected;
  for (const v1::Frame& frame : alone.TakeUntil(4)) {
    if (const auto estimate = alone.localizer.Push(frame).estimate) expected = estimate;
  }
  ASSERT_EQ(run.estimates.size(), 200);
  EXPECT_EQ(run.estimates.back().status(), v1::Estimate::GOOD);
  // Filter 1 learns of a measurement one sample later.
  EXPECT_LT(HorizontalDistance(FromProto(run.estimates.back().position()),
                               FromProto(expected->position())),
            0.02);
  EXPECT_EQ(run.Health().dropped_sweeps(), 0);
  run.ExpectExactReplay();
}

TEST(Pipeline, FixesDoNotWaitBehindASearch) {
  for (const auto grade : {v1::ImuModel::TACTICAL, v1::ImuModel::ABSENT}) {
    RecordedDrive run({.imu_grade = grade}, {.sweeps = 4});
    std::atomic<int> pauses = 0;
    run.drive.matcher.pause = [&] {
      run.pipeline.WorkAhead();
      ++pauses;
    };
    run.StepUntil(2);
    run.StallBy(2.1);
    for (int tenth = 22; tenth <= 50; ++tenth) {
      run.RushUntil(tenth / 10.0);
      Await([&, seen = pauses.load()] {
        run.pipeline.Exchange();
        return pauses > seen + 3;
      });
    }
    EXPECT_GT(run.Health().waiting_frames(), 30) << "the sweep is still held";
    EXPECT_THAT(run.estimates.back().reason(), ::testing::Not(::testing::HasSubstr("coasting")));
    EXPECT_LT(run.drive.ErrorOf(run.estimates.back()), 0.4);
    run.Resume();
    run.StepUntil(6);
    run.ExpectExactReplay();
  }
}

TEST(Pipeline, WithNoImuEachSweepIsAnsweredAndRepeats) {
  RecordedDrive run({.imu_grade = v1::ImuModel::ABSENT, .gnss = false});
  run.StepUntil(4);
  ASSERT_EQ(run.estimates.size(), 39);
  EXPECT_LE(run.drive.ErrorOf(run.estimates.back()), run.estimates.back().map_bound_m());
  EXPECT_LT(run.drive.ErrorOf(run.estimates.back()), 0.15);
  run.ExpectExactReplay();
}

TEST(Pipeline, TheHealthSaysWhenTheDriveContradictsTheRig) {
  RecordedDrive run({.antenna_error_m = {1, 0, 0}});
  run.StepUntil(12);
  EXPECT_THAT(run.Health().rig_fault(),
              ::testing::HasSubstr("contradicts the rig in the antenna's place"));
  EXPECT_GT(run.Health().rig_size(), 5);
}

TEST(LastPose, ComesBackAsAHintAndADamagedOneIsRefused) {
  const ScratchFolder folder;
  const v1::Estimate last = Scenario{.duration_s = 1}.Run().estimates.back().estimate;
  live::WriteLastPose(folder / "pose", last);
  const v1::PoseHint hint = live::ReadLastPose(folder / "pose");
  EXPECT_EQ(hint.position().DebugString(), last.position().DebugString());
  EXPECT_EQ(hint.height_m(0), last.z_m());
  EXPECT_EQ(live::ReadLastPose(Fixture("core/runtime/data/last_pose_v1.txtpb")).heading_deg(0), 70);
  for (const char* text :
       {"# wayfix last pose, version 2\nxy_m: [1, 2]", "# wayfix last pose, version 1\nxy_m: 1"}) {
    WriteFile(folder / "pose", text);
    EXPECT_THROW(live::ReadLastPose(folder / "pose"), Error);
  }
}

TEST(Pipeline, GoesOnWhileTheMatcherHangsAndDropsTheOldestSweeps) {
  RecordedDrive run({}, {.sweeps = 4});
  run.StepUntil(2);
  run.StallBy(2.1);
  run.RushUntil(5);
  EXPECT_EQ(run.estimates.size(), 250);
  EXPECT_EQ(run.estimates.back().reason(), "coasting on the IMU alone");
  EXPECT_LT(run.drive.ErrorOf(run.estimates.back()), run.estimates.back().horizontal_bound_m());
  EXPECT_EQ(run.Health().dropped_sweeps(), 29 - 4);

  run.Resume();
  EXPECT_EQ(run.Health().dropped_sweeps(), 28);
  EXPECT_NEAR(run.drive.matcher.times_s.back(), 4.857, 1e-6);
  run.StepUntil(6);
  EXPECT_EQ(run.estimates.back().status(), v1::Estimate::GOOD);
  EXPECT_EQ(FramesOf(run.Health(), "imu", "used"), 300);
  run.ExpectExactReplay();
}

TEST(Pipeline, StartsFromTheMapThoughASearchOutlastsManySweeps) {
  Scenario scenario;
  scenario.start_given = false;
  scenario.options.start.min_speed_mps = 30;
  RecordedDrive run(scenario);
  run.StepUntil(0.2);
  run.StallBy(0.3);
  run.RushUntil(1.5);
  run.Resume();
  EXPECT_NEAR(run.drive.matcher.times_s.at(1) - run.drive.matcher.times_s.at(0), 0.1, 1e-6);
  run.StepUntil(3);
  EXPECT_EQ(run.estimates.back().status(), v1::Estimate::GOOD);
  EXPECT_LT(run.drive.ErrorOf(run.estimates.back()), 0.1);
  run.ExpectExactReplay();
}

TEST(Pipeline, BoundsItsBacklogAndStillAnswersEverySample) {
  RecordedDrive run({}, {.frames = 50});
  run.StepUntil(1);
  run.StallBy(1.1);
  run.RushUntil(3);
  EXPECT_GT(run.Health().skipped_frames(), 50);
  run.Resume();
  run.StepUntil(6);
  EXPECT_EQ(run.estimates.size(), 300);
  EXPECT_EQ(run.estimates.back().status(), v1::Estimate::GOOD);
  run.ExpectExactReplay();
}

TEST(Recording, RepeatsAnyRaceOfTheThreads) {
  Scenario scenario;
  scenario.wheel = true;
  RecordedDrive run(scenario);
  for (int step = 1; step <= 100; ++step) {
    run.RushUntil(0.1 * step);
    run.Send("\x12\x02\xff\xff");  // An IMU sample that cannot be parsed.
    if (step % 7 == 0) run.CatchUp();
  }
  EXPECT_EQ(run.estimates.size(), 500);
  run.ExpectExactReplay();
}

TEST(Recording, OpensUpToItsLastWholeChunkWhereverItIsCut) {
  Scenario scenario;
  scenario.imu_hz = 200;
  RecordedDrive run(scenario);
  for (int second = 1; second <= 8; ++second) {
    run.RushUntil(second);
    run.CatchUp();
  }
  run.recorder.Close();
  const std::string whole = ReadFile(run.folder / "log", size_t{1} << 26);
  std::vector<size_t> counts;
  for (const size_t size : {whole.size() / 2, whole.size() * 3 / 4, whole.size() - 1}) {
    // After a loss of power a file may also end in zeros.
    for (const size_t zeros : {0, 100}) {
      WriteFile(run.folder / "cut", whole.substr(0, size) + std::string(zeros, '\0'));
      EXPECT_TRUE(LogReader(run.folder / "cut").unfinished_bytes());
      counts.push_back(run.Repeated(run.folder / "cut"));
    }
  }
  EXPECT_GT(counts.front(), 0);
  EXPECT_LT(counts.front(), counts.back());
  EXPECT_EQ(counts.back(), run.estimates.size());
}

TEST(Recording, EndsRatherThanHoldFilterOneUp) {
  RecordedDrive run({}, {}, 1 << 20);
  run.StepUntil(1);
  v1::Frame large;
  large.mutable_sweep()->mutable_x_m()->Resize(1 << 18, 0);
  run.Send(large.SerializeAsString());
  run.StepUntil(2);
  EXPECT_EQ(run.estimates.size(), 100);
  EXPECT_EQ(run.Health().recording(), v1::Health::FAILED);
  EXPECT_THAT(run.Health().recording_fault(), ::testing::HasSubstr("cannot keep up"));
  run.recorder.Close();
  EXPECT_EQ(run.Repeated(run.folder / "log"), 50);
}

}  // namespace
}  // namespace wayfix::test
