// The whole system on simulated drives, with a map of another day and lane.

#include <gtest/gtest.h>

#include "core/fusion/lidar_input.h"
#include "core/fusion/localizer.h"
#include "core/geo/convert.h"
#include "core/lidar/matcher.h"
#include "core/lidar/simd/cpu_backend.h"
#include "core/mapping/builder.h"
#include "test/support/files.h"
#include "tools/sim/drive.h"

namespace wayfix::test {
namespace {

/// Of the scene's mapping pass, less the sweeps that were taken in `gap`.
std::shared_ptr<const Map> MapOfScene(sim::DriveOptions options, const MapOptions& map_options,
                                      const sim::Stretch& gap,
                                      const std::filesystem::path& folder) {
  constexpr int64_t kStepNs = 50'000'000;
  options.mapping = true;
  sim::Drive survey(options);
  const LidarRig rig = ToLidarRig(survey.Header().rig()).value();
  MapWriter writer(folder);
  MapBuilder builder(writer, map_options);
  for (v1::Frame frame; survey.Next(frame);) {
    const int64_t time_ns = frame.sweep().time_ns();
    if (gap.Holds(survey.Along(time_ns))) continue;
    const Trajectory poses({FromProto(survey.Reference(time_ns - kStepNs)),
                            FromProto(survey.Reference(time_ns)),
                            FromProto(survey.Reference(time_ns + kStepNs))});
    builder.Add(ViewOf(frame.sweep()).value(),
                poses.MotionAt(FromUnixNanoseconds(time_ns), Duration(kStepNs)).value(), rig);
  }
  builder.Finish();
  return std::make_shared<Map>(folder);
}

struct Moment {
  double along_m;
  double error_m;
  double bound_m;
  v1::Estimate::Status status;
};

/// With the LiDAR and the IMU, from a position that is 10 m off.
std::vector<Moment> DriveOnMap(const sim::DriveOptions& options, const FusionOptions& fusion,
                               std::shared_ptr<const Map> map) {
  sim::Drive drive(options);
  Matcher matcher({}, ToLidarRig(drive.Header().rig()).value(), std::move(map),
                  [](const Plan& plan) { return MakeCpuBackend(plan); });
  Localizer localizer(fusion, drive.Header().rig(), &matcher);
  const auto truth = [&](int64_t time_ns) {
    return FromProto(drive.Reference(time_ns).position());
  };
  localizer.SetRoughPosition(Displace(truth(drive.start_ns()), {-8, 6, 0}));
  std::vector<Moment> moments;
  for (v1::Frame frame; drive.Next(frame);) {
    if (!frame.has_imu() && !frame.has_sweep()) continue;
    const std::optional<v1::Estimate> estimate = localizer.Push(frame).estimate;
    if (!estimate || estimate->status() == v1::Estimate::STARTING) continue;
    const Eigen::Vector3d error_m =
        EnuOffset(truth(estimate->time_ns()), FromProto(estimate->position()));
    moments.push_back({drive.Along(estimate->time_ns()), std::hypot(error_m.x(), error_m.y()),
                       estimate->horizontal_bound_m(), estimate->status()});
  }
  return moments;
}

TEST(WholeSystem, LeavesTheMapAndFindsItselfOnComingBack) {
  const sim::DriveOptions options{
      .scene = sim::MakeScene("suburb", 250), .seed = 21, .beams = 16, .consumer_imu = true};
  const ScratchFolder folder;
  const auto map = MapOfScene(options, {.points = {.max_range_m = 25}}, {30, 200}, folder / "map");
  FusionOptions drifting;
  drifting.vehicle.no_slide = false;
  const std::vector<Moment> carried = DriveOnMap(options, drifting, map);
  for (const Moment& moment : carried) {
    ASSERT_LE(moment.error_m, std::min(moment.bound_m, 0.005 * 170)) << moment.along_m;
    ASSERT_LT(moment.bound_m, 2) << moment.along_m;
  }
  EXPECT_EQ(carried.back().status, v1::Estimate::GOOD);

  drifting.sweeps.odometry = SweepAidOptions::Odometry::kOff;
  const std::vector<Moment> moments = DriveOnMap(options, drifting, map);

  ASSERT_FALSE(moments.empty());
  EXPECT_EQ(moments.front().along_m, 0) << "it starts at rest";
  EXPECT_GT(std::ranges::max(moments, {}, &Moment::bound_m).bound_m, 3)
      << "more than a match reaches";
  for (const Moment& moment : moments) {
    ASSERT_LE(moment.error_m, moment.bound_m) << moment.along_m;
    const bool good = moment.status == v1::Estimate::GOOD;
    if (moment.along_m > 90 && moment.along_m < 130) {
      ASSERT_FALSE(good) << moment.along_m;
    }
    if (moment.along_m > 230) {
      ASSERT_TRUE(good && moment.error_m < 0.1) << moment.along_m;
    }
  }
}

/// Answers with the truth, for a drive that has no LiDAR.
class Oracle : public SweepMatcher {
 public:
  explicit Oracle(const sim::Drive& drive) : drive_(drive) {}

  MatchResult Match(const SweepView& /*sweep*/, Time time, const Motion& /*prior*/) override {
    MatchResult result{.status = MatchStatus::kMatched,
                       .pose = FromProto(drive_.Reference(ToUnixNanoseconds(time))).pose,
                       .has_height = true,
                       .has_heading = true};
    for (int index = 0; index < 6; ++index)
      result.covariance(index, index) = index < 3 ? 1e-3 : 1e-5;
    return result;
  }

 private:
  const sim::Drive& drive_;
};

/// As from a receiver of GPS's first band alone that keeps losing lock.
void Cheapen(v1::GnssEpoch& epoch) {
  auto& signals = *epoch.mutable_signals();
  signals.erase(std::remove_if(signals.begin(), signals.end(),
                               [](const v1::GnssSignal& signal) {
                                 return signal.satellite()[0] != 'G' || signal.code()[0] != '1';
                               }),
                signals.end());
  for (v1::GnssSignal& signal : signals) signal.set_lost_lock(true);
}

/// How many of the rover's epochs are fixed, each of which must be right.
int CountFixes(bool with_prior) {
  sim::Drive drive({.scene = sim::MakeScene("suburb", 150), .seed = 11, .beams = 0});
  FusionOptions options;
  options.rtk_prior.enabled = with_prior;
  Oracle oracle(drive);
  const TimedPose first = FromProto(drive.Reference(drive.start_ns()));
  Localizer localizer(options, drive.Header().rig(), &oracle,
                      InitialState{first.time, first.pose, Eigen::Vector3d::Zero()});
  const Eigen::Vector3d lever_arm_m = FromProto(drive.Header().rig().antenna_position_m());
  int fixes = 0;
  for (v1::Frame frame; drive.Next(frame);) {
    if (frame.gnss_raw().has_rover_epoch())
      Cheapen(*frame.mutable_gnss_raw()->mutable_rover_epoch());
    const LocalizerOutput output = localizer.Push(frame);
    if (frame.has_imu() && frame.imu().time_ns() % 200'000'000 == 0) {
      v1::Frame sweep;
      sweep.mutable_sweep()->set_time_ns(frame.imu().time_ns());
      sweep.mutable_sweep()->set_arrival_time_ns(frame.imu().time_ns());
      localizer.Push(sweep);
    }
    if (!output.rtk || output.rtk->solution.quality != gnss::Quality::kFixed) continue;
    ++fixes;
    const Pose pose = FromProto(drive.Reference(frame.gnss_raw().time_ns())).pose;
    const Geodetic antenna = Displace(pose.position, pose.q_enu_body * lever_arm_m);
    const Eigen::Vector3d miss_m =
        EnuOffset(antenna, FromEcef(output.rtk->solution.position_ecef_m));
    EXPECT_LT(std::hypot(miss_m.x(), miss_m.y()), 0.15);
  }
  return fixes;
}

TEST(WholeSystem, TheInsPriorWinsRtkFixesForAPoorReceiver) {
  EXPECT_GT(CountFixes(true), CountFixes(false));
}

}  // namespace
}  // namespace wayfix::test
