#include "core/log/reference_window.h"

#include <gtest/gtest.h>

#include <random>

#include "core/geo/convert.h"
#include "core/log/log_reader.h"
#include "core/log/log_writer.h"
#include "test/support/files.h"

namespace wayfix::test {
namespace {

constexpr Time kFirstPoseTime = FromUnixNanoseconds(1'700'000'000'000'000'000);
constexpr Duration kRateSpan = std::chrono::milliseconds(100);

void WritePosesAt(const std::filesystem::path& path, const std::vector<double>& times_s) {
  LogWriter log(path, {});
  for (const double time_s : times_s) {
    v1::ReferencePose pose;
    pose.set_time_ns(ToUnixNanoseconds(kFirstPoseTime + FromSeconds(time_s)));
    *pose.mutable_position() = ToProto(Geodetic{0.8, 0.1, 100 + std::sin(time_s)});
    pose.mutable_q_enu_body()->set_w(1);
    log.Write(pose);
  }
  log.Commit();
}

TEST(ReferenceWindow, ReadsAnHourTwiceAndHoldsUnderAMinute) {
  const ScratchFolder folder;
  std::vector<double> times_s(3600);
  std::iota(times_s.begin(), times_s.end(), 0);
  WritePosesAt(folder / "log", times_s);
  ReferenceWindow window(folder / "log");
  for (const double time_s : times_s) {
    ASSERT_TRUE(window.MotionAt(kFirstPoseTime + FromSeconds(time_s), kRateSpan));
    ASSERT_LT(window.poses_held(), 60);
  }
  EXPECT_EQ(window.poses_read(), 2 * times_s.size());
}

TEST(ReferenceWindow, AnswersAsTheWholeTrajectoryDespiteGapsDisorderAndJumps) {
  const ScratchFolder folder;
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed)
  std::vector<double> times_s{0};
  while (times_s.size() < 1500) {
    times_s.push_back(times_s.back() + (random() % 100 == 0 ? 1.0 * (random() % 60) : 0.25));
  }
  for (size_t i = 0; i + 40 < times_s.size(); i += 97) std::swap(times_s[i], times_s[i + 40]);
  WritePosesAt(folder / "log", times_s);
  const Trajectory whole = LogReader(folder / "log").ReadReferenceTrajectory();
  ReferenceWindow window(folder / "log");
  int answered = 0;
  for (int step = -100; step < 20'000; ++step) {
    const double time_s = step % 2000 == 0 ? 1.0 * (random() % 2000) : 0.05 * step;
    const Time time = kFirstPoseTime + FromSeconds(time_s);
    const std::optional<Motion> wanted = whole.MotionAt(time, kRateSpan);
    const std::optional<Motion> given = window.MotionAt(time, kRateSpan);
    ASSERT_EQ(given.has_value(), wanted.has_value()) << time_s;
    if (!wanted) continue;
    ASSERT_EQ(given->pose.position.height_m, wanted->pose.position.height_m) << time_s;
    ASSERT_EQ(given->velocity_enu_mps, wanted->velocity_enu_mps) << time_s;
    ++answered;
  }
  EXPECT_GT(answered, 5000);
}

}  // namespace
}  // namespace wayfix::test
