// Logs with several LiDARs, clock offsets, or sweeps that lack their points' times.

#include "core/geo/convert.h"
#include "core/geo/rotation.h"
#include "core/log/log_reader.h"
#include "core/log/log_writer.h"
#include "test/drives/town_fixture.h"

namespace wayfix::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class OddRig : public InTown {
 protected:
  /// Writes `log`: the tour's, with what `rewrite` makes of each sweep.
  void WriteLog(const v1::Rig& rig,
                const std::function<std::vector<v1::Sweep>(v1::Sweep)>& rewrite) {
    LogReader reader(tour.Write(folder / "plain.mcap"));
    v1::LogHeader header;
    *header.mutable_rig() = rig;
    LogWriter writer(log, header);
    for (v1::Frame frame; reader.Next(frame);) {
      if (!frame.has_sweep()) {
        writer.Write(frame);
        continue;
      }
      for (const v1::Sweep& sweep : rewrite(frame.sweep())) {
        *frame.mutable_sweep() = sweep;
        writer.Write(frame);
      }
    }
    for (const v1::ReferencePose& pose : reader.ReadReferencePoses()) writer.Write(pose);
    writer.Commit();
  }

  /// The second LiDAR faces backwards, sweeps 0.03 s after the first, and has its own scale. Both
  /// clocks are off, as the rig says.
  void WriteWithTwoLidars() {
    const Eigen::Isometry3d T_first_second(Eigen::Translation3d(-1, 0.5, 0) * Exp({0, 0, 3}));
    v1::Rig rig = StreetRig();
    rig.set_lidar_clock_offset_s(-0.15);
    v1::Lidar& second = *rig.add_more_lidars();
    const Eigen::Isometry3d mount = FromProto(rig.t_body_lidar()) * T_first_second;
    *second.mutable_t_body_lidar()->mutable_rotation() =
        ToProto(Eigen::Quaterniond(mount.linear()));
    *second.mutable_t_body_lidar()->mutable_translation_m() =
        ToProto(Eigen::Vector3d(mount.translation()));
    second.set_intensity_full_scale(2 * rig.intensity_full_scale());
    second.set_clock_offset_s(0.23);
    WriteLog(rig, [&](v1::Sweep first) {
      const double time_s = tour.SecondsAt(FromUnixNanoseconds(first.time_ns())) + 0.03;
      v1::Sweep other =
          SweepFrame(tour.town.Scan(tour.PoseAt(time_s), tour.points, first.time_ns() % 997),
                     first.time_ns() - 200'000'000)
              .sweep();
      other.set_lidar(1);
      MovePoints(other, [&](const Eigen::Vector3d& point_m) {
        return T_first_second.inverse() * point_m;
      });
      for (float& intensity : *other.mutable_intensity()) intensity *= 2;
      first.set_time_ns(first.time_ns() + 150'000'000);
      return std::vector{first, other};
    });
  }

  /// As a LiDAR sees the town that takes 0.1 s for a turn, and stamps it `stamp_s` after its
  /// middle.
  void WriteSkewed(double spin, double seam_deg, double stamp_s) {
    constexpr double kTurnS = 0.1;
    const Eigen::Vector3d velocity_mps =
        FromProto(StreetRig().t_body_lidar()).linear().transpose() *
        Eigen::Vector3d(0, tour.speed_mps, 0);
    WriteLog(StreetRig(), [&](v1::Sweep sweep) {
      MovePoints(sweep, [&](const Eigen::Vector3d& point_m) -> Eigen::Vector3d {
        const double turns =
            spin * (Degrees(std::atan2(point_m.y(), point_m.x())) - seam_deg) / 360;
        return point_m - (turns - std::floor(turns) - 0.5) * kTurnS * velocity_mps;
      });
      sweep.set_time_ns(sweep.time_ns() + FromSeconds(stamp_s).count());
      return std::vector{sweep};
    });
  }

  static void MovePoints(v1::Sweep& sweep,
                         const std::function<Eigen::Vector3d(const Eigen::Vector3d&)>& move) {
    for (int i = 0; i < sweep.x_m_size(); ++i) {
      const Eigen::Vector3f point_m =
          move({sweep.x_m(i), sweep.y_m(i), sweep.z_m(i)}).cast<float>();
      sweep.set_x_m(i, point_m.x());
      sweep.set_y_m(i, point_m.y());
      sweep.set_z_m(i, point_m.z());
    }
  }

  void MapTheTown() const {
    Tour earlier = tour;
    earlier.start_ns -= kDayNs;
    OutputOf({"map", "build", earlier.Write(folder / "earlier.mcap"), "-o", map});
  }

  double WorstBenchErrorM(const std::string& input) const {
    const std::string json = OutputOf({"bench", input, "--map", map, "--json"});
    EXPECT_EQ(JsonNumber(json, "rejected"), 0);
    return JsonNumber(json, "horizontal_max_m");
  }

  Tour tour{.speed_mps = 12, .sweeps = 16, .points = 20'000, .has_imu = true, .drift_deg = 0};
  std::string log = folder / "log.mcap";
  std::string repaired = folder / "repaired.mcap";
};

TEST_F(OddRig, EveryReaderPlacesEachLidarAtItsOwnTime) {
  WriteWithTwoLidars();
  MapTheTown();
  EXPECT_LT(WorstBenchErrorM(log), 0.1);
  EXPECT_THAT(OutputOf({"check", log}),
              ::testing::AllOf(HasSubstr("lidar1 "), HasSubstr("Nothing wrong")));
  EXPECT_THAT(OutputOf({"export", "foxglove", log, "-o", folder / "view.mcap"}),
              HasSubstr("/cloud: 16\n/cloud1: 16"));

  OutputOf({"repair", log, "--rig", log, "-o", repaired});
  EXPECT_EQ(LogReader(repaired).rig().more_lidars(0).clock_offset_s(), 0);
  EXPECT_LT(WorstBenchErrorM(repaired), 0.1);
  EXPECT_TRUE(FailsWith(RunWayfix({"repair", log, "--rig", folder / "plain.mcap", "-o", repaired}),
                        "has 2 LiDARs"));
}

TEST_F(OddRig, ASurveyPosesTheSweepsOfEveryLidar) {
  WriteWithTwoLidars();
  OutputOf({"survey", log, "-o", survey});
  const TourScore score = Score(survey / "poses.csv", tour);
  EXPECT_EQ(score.rows, 2 * tour.sweeps);
  EXPECT_LT(score.worst_m, 0.05);
  EXPECT_THAT(OutputOf({"map", "build", log, "--survey", survey, "-o", map}),
              HasSubstr("from 32 sweeps"));
  EXPECT_LT(WorstBenchErrorM(folder / "plain.mcap"), 0.1);
}

TEST_F(OddRig, CheckFindsHowUntimedSweepsTurn) {
  MapTheTown();
  for (const auto& [spin, seam_deg, stamp_s, timing] :
       {std::tuple{-1, 180, 0.05, "clockwise,0.1000,180,end"},
        std::tuple{1, 90, -0.05, "counterclockwise,0.1000,90,start"}}) {
    WriteSkewed(spin, seam_deg, stamp_s);
    const std::string option = std::string("--time-points=lidar=") + timing;
    const std::string report = RunWayfix({"check", log, "--map", map}).out;
    EXPECT_THAT(report, ::testing::AllOf(HasSubstr("error skewed_sweeps"), HasSubstr(option),
                                         Not(HasSubstr("--shift"))));
    EXPECT_THAT(RunWayfix({"check", log}).out,
                HasSubstr("lidar_skew: the sweeps have no point times"));
    OutputOf({"repair", log, option, "-o", repaired});
    EXPECT_LT(WorstBenchErrorM(repaired), 0.1);
    EXPECT_THAT(OutputOf({"check", repaired, "--map", map}), Not(HasSubstr("skew ")));
  }
}

TEST_F(OddRig, CheckPassesDeskewedSweepsWithNoImu) {
  MapTheTown();
  tour.has_imu = false;
  EXPECT_THAT(OutputOf({"check", tour.Write(log), "--map", map}),
              ::testing::ContainsRegex("passed: [^\n]*lidar_skew"));
  tour.speed_mps = 0;
  EXPECT_THAT(OutputOf({"check", tour.Write(log), "--map", map}), HasSubstr("too slow to show"));
}

}  // namespace
}  // namespace wayfix::test
