// `wayfix calibrate` on a simulated drive with planted errors.

#include <gmock/gmock.h>

#include "core/base/file.h"
#include "core/geo/angle.h"
#include "core/geo/convert.h"
#include "core/geo/rotation.h"
#include "core/log/rig_file.h"
#include "test/support/files.h"
#include "test/support/program/program.h"

namespace wayfix::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class Calibrating : public ::testing::Test {
 protected:
  void Simulate(const std::string& length_m, const std::string& beams) {
    scene = {"simulate", "suburb", "--length", length_m, "--beams", beams, "--seed", "11", "-o"};
    std::vector<std::string> command = scene;
    command.push_back(sound);
    OutputOf(command);
    truth = ReadRig(sound);
  }

  void Plant(const Eigen::Vector3d& turn_deg, const Eigen::Vector3d& arm_m,
             std::vector<std::string> options) {
    v1::Rig rig = truth;
    *rig.mutable_t_body_lidar()->mutable_rotation() =
        ToProto(Exp(-Radians(1) * turn_deg) * FromProto(truth.t_body_lidar().rotation()));
    *rig.mutable_antenna_position_m() =
        ToProto(Eigen::Vector3d(FromProto(truth.antenna_position_m()) - arm_m));
    WriteFile(folder / "wrong.txtpb", rig.DebugString());
    options.insert(options.begin(), {"repair", sound, "--rig", folder / "wrong.txtpb", "-o", log});
    OutputOf(options);
  }

  double TurnLeftDeg() const {
    return Degrees(FromProto(ReadRig(found).t_body_lidar().rotation())
                       .angularDistance(FromProto(truth.t_body_lidar().rotation())));
  }

  ScratchFolder folder;
  std::vector<std::string> scene;
  v1::Rig truth;
  std::string sound = folder / "sound.mcap";
  std::string log = folder / "drive.mcap";
  std::string found = folder / "rig.txtpb";
};

TEST_F(Calibrating, FindsWideErrorsInAMapAndGivesARigThatLocalizes) {
  Simulate("600", "32");
  scene.insert(scene.end(), {folder / "survey.mcap", "--mapping"});
  OutputOf(scene);
  OutputOf({"map", "build", folder / "survey.mcap", "-o", folder / "map"});
  Plant({-5, 6, -6}, {1.1, -1.5, 0.6}, {"--shift", "lidar=0.2", "--shift", "imu=-0.1"});
  const std::string json =
      OutputOf({"calibrate", log, "--map", folder / "map", "-o", found, "--json"});
  // So short a drive sets off only once, so the clocks are held to their own sigmas.
  for (const auto& [clock, offset_s] :
       {std::pair<std::string, double>{"lidar", -0.2}, {"imu", 0.1}}) {
    const double sigma_s = JsonNumber(json, clock + "_clock_offset_sigma_s");
    EXPECT_LT(sigma_s, 0.003);
    EXPECT_NEAR(JsonNumber(json, clock + "_clock_offset_s"), offset_s, 3 * sigma_s);
  }
  EXPECT_LT(TurnLeftDeg(), 0.1);
  EXPECT_LT((FromProto(ReadRig(found).antenna_position_m()) - FromProto(truth.antenna_position_m()))
                .norm(),
            0.08);

  const std::string summary =
      OutputOf({"localize", log, "--map", folder / "map", "--rig", found, "-o", folder / "run"});
  EXPECT_THAT(summary, Not(HasSubstr("contradicts")));
  const std::string score = OutputOf({"eval", folder / "run", "--reference", sound, "--json"});
  EXPECT_LT(JsonNumber(score, "horizontal_rms_m"), 0.06);
}

TEST_F(Calibrating, WithSweepsAndAnImuAloneSaysWhatItCouldNotShow) {
  Simulate("200", "16");
  Plant({2, -1, 4}, {1, 0, 0}, {"--shift", "imu=0.08", "--drop", "raw"});
  const std::string said = OutputOf({"calibrate", log, "-o", found});
  EXPECT_THAT(said, HasSubstr("could not show the antenna's place: turn both ways"));
  EXPECT_THAT(said, HasSubstr("the LiDAR's is taken as right"));
  const v1::Rig rig = ReadRig(found);
  EXPECT_NEAR(rig.imu_clock_offset_s(), -0.08, 0.01);
  EXPECT_LT(TurnLeftDeg(), 0.6);
  EXPECT_DOUBLE_EQ(rig.antenna_position_m().x(), truth.antenna_position_m().x() - 1);
  EXPECT_EQ(rig.sigmas().antenna_horizontal_m(), 0);
  EXPECT_EQ(rig.sigmas().lidar().clock_s(), 0);
}

TEST_F(Calibrating, RefusesWhatItCannotUseAndOverwritesNoInput) {
  Simulate("50", "0");
  EXPECT_TRUE(FailsWith(RunWayfix({"calibrate", sound, "-o", sound}), sound));
  Plant({0, 0, 0}, {0, 0, 0}, {"--drop", "raw"});
  EXPECT_TRUE(FailsWith(RunWayfix({"calibrate", log, "-o", found}), "too few sensors"));
  EXPECT_FALSE(std::filesystem::exists(found));
}

}  // namespace
}  // namespace wayfix::test
