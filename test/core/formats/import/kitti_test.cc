#include "core/formats/import/kitti_import.h"

#include <gmock/gmock.h>

#include <algorithm>

#include "core/base/file.h"
#include "core/base/table.h"
#include "core/geo/convert.h"
#include "core/geo/rotation.h"
#include "core/log/log_reader.h"
#include "test/support/errors.h"
#include "test/support/files.h"

namespace wayfix::test {
namespace {

namespace fs = std::filesystem;
using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::FloatNear;

/// 2020-02-29 12:00:00.000000001.
constexpr int64_t kNoonNs = 1'582'977'600'000'000'001;

class KittiImport : public ::testing::Test {
 protected:
  KittiImport() { Restore(); }

  void Restore() const {
    fs::remove_all(folder / "in");
    fs::copy(Fixture("core/formats/import/data/kitti"), folder / "in", fs::copy_options::recursive);
  }

  kitti::ImportCounts Import() const {
    return kitti::Import(folder / "in/drive/", folder / "log", [](double) {});
  }

  std::vector<v1::Frame> Frames() const {
    LogReader log(folder / "log");
    std::vector<v1::Frame> frames;
    for (v1::Frame frame; log.Next(frame);) frames.push_back(frame);
    return frames;
  }

  ScratchFolder folder;
};

std::vector<double> Entries(const v1::Vector3& vector) {
  return {vector.x(), vector.y(), vector.z()};
}

TEST_F(KittiImport, CountsAndOrdersByArrival) {
  const kitti::ImportCounts counts = Import();
  EXPECT_EQ(counts.points, 9);
  EXPECT_EQ(counts.invalid_points, 1);
  EXPECT_EQ(counts.fixes, 2) << "the last record is an interpolation";
  std::string kinds;
  for (const v1::Frame& frame : Frames()) kinds += " SIF"[frame.content_case()];
  EXPECT_EQ(kinds, "IFSIFSIS");
}

TEST_F(KittiImport, TurnsTheAxesToRightForwardUp) {
  Import();
  const v1::Imu imu = Frames()[0].imu();
  EXPECT_EQ(imu.time_ns(), kNoonNs + 120'000'000);
  EXPECT_THAT(Entries(imu.specific_force_mps2()), ElementsAre(-0.196, -0.098, 9.808));
  EXPECT_THAT(Entries(imu.angular_rate_radps()), ElementsAre(-0.002, 0.001, 0.003));

  const LogReader log(folder / "log");
  const v1::ReferencePose reference = log.ReadReferencePoses().front();
  EXPECT_THAT(Entries(reference.velocity_enu_mps()), ElementsAre(5, 8.660254, 0));
  const Eigen::Quaterniond q_enu_body = FromProto(reference.q_enu_body());
  EXPECT_NEAR(Degrees(ToAttitude(q_enu_body).heading_rad), 30, 1e-6);
  const Eigen::Vector3d force_enu = q_enu_body * FromProto(imu.specific_force_mps2());
  EXPECT_LT(std::hypot(force_enu.x(), force_enu.y()), 0.001) << "roll and pitch fit gravity";

  // The LiDAR is 1 m forward, 0.25 m left and 0.75 m up, and its x axis points left.
  const v1::Transform& mount = log.rig().t_body_lidar();
  EXPECT_THAT(Entries(mount.translation_m()), ElementsAre(-0.25, 1, 0.75));
  EXPECT_THAT((FromProto(mount.rotation()) * Eigen::Vector3d(1, 0, 0)).x(), DoubleNear(-1, 1e-9));
}

TEST_F(KittiImport, TimesEachPointByItsAzimuth) {
  Import();
  const v1::Sweep sweep = Frames()[2].sweep();
  EXPECT_EQ(sweep.time_ns(), kNoonNs + 100'000'000);
  EXPECT_EQ(sweep.arrival_time_ns(), kNoonNs + 150'000'000);
  EXPECT_THAT(sweep.y_m(), ElementsAre(10, 0, -10));
  EXPECT_THAT(sweep.time_offset_s(),
              ElementsAre(FloatNear(-0.025, 1e-7), 0, FloatNear(0.025, 1e-7)));
}

TEST_F(KittiImport, PassesOverASweepThatKittiLost) {
  fs::remove(folder / "in/drive/velodyne_points/data/0000000001.bin");
  for (const char* name : {"timestamps.txt", "timestamps_start.txt", "timestamps_end.txt"}) {
    const fs::path path = folder / "in/drive/velodyne_points" / name;
    const std::string text = ReadFile(path, 1000);
    WriteFile(path, text.substr(0, 30) + "\r\n" + text.substr(60));
  }
  EXPECT_EQ(Import().sweeps, 2);
  EXPECT_EQ(Frames().back().sweep().time_ns(), kNoonNs + 300'000'000);
  EXPECT_EQ(Frames().back().sweep().x_m(1), 12);
}

TEST_F(KittiImport, ReadsTextAsEditorsAndSpreadsheetsSaveIt) {
  Import();
  const std::string plain = ReadFile(folder / "log", 1 << 20);
  for (const char* name :
       {"calib_imu_to_velo.txt", "drive/oxts/timestamps.txt", "drive/oxts/data/0000000001.txt"}) {
    std::string text = Lowered(ReadFile(folder / "in" / name, 1000));
    std::ranges::replace(text, '.', ',');
    if (std::string_view(name).ends_with("1.txt")) std::ranges::replace(text, ' ', ';');
    WriteFile(folder / "in" / name,
              "\xEF\xBB\xBF"
              "Drive 7, Tuesday\r\n\r\n" +
                  text + "\r\n;;\r\n");
  }
  Import();
  EXPECT_TRUE(ReadFile(folder / "log", 1 << 20) == plain);
}

TEST_F(KittiImport, TakesOtherOxtsRecordsInTheOrderOfTheirTimes) {
  fs::copy(folder / "in/drive/oxts", folder / "oxts", fs::copy_options::recursive);
  const auto import = [&](const std::string& times) {
    WriteFile(folder / "oxts/timestamps.txt", times);
    return kitti::Import(folder / "in/drive", folder / "log", [](double) {}, folder.path());
  };
  const kitti::ImportCounts counts =
      import("2020-02-29 12:00:00.13\n2020-02-29 12:00:00.12\n2020-02-29 12:00:00.1301\n");
  EXPECT_EQ(counts.sweeps, 3);
  EXPECT_EQ(counts.oxts_records, 2);
  EXPECT_EQ(counts.fixes, 1) << "fixes are thinned to 10 Hz";
  EXPECT_EQ(Frames()[0].imu().time_ns(), kNoonNs - 1 + 120'000'000);
  EXPECT_THAT(
      ErrorOf([&] { import("2020-02-29 13:00:00\n2020-02-29 13:00:01\n2020-02-29 13:00:02"); }),
      ::testing::HasSubstr("shares no time"));
}

TEST_F(KittiImport, NamesAnyFileThatIsMissingEmptyCutOrForeign) {
  for (const char* name :
       {"calib_imu_to_velo.txt", "drive/oxts/timestamps.txt", "drive/oxts/data/0000000001.txt",
        "drive/velodyne_points/timestamps.txt", "drive/velodyne_points/timestamps_end.txt",
        "drive/velodyne_points/data/0000000002.bin"}) {
    const fs::path path = folder / "in" / name;
    const std::string sound = ReadFile(path, 1000);
    for (const std::string& content :
         {std::string("missing"), std::string(), sound.substr(0, sound.size() / 2 - 1),
          std::string(64, 'x')}) {
      Restore();
      WriteFile(path, content);
      if (content == "missing") fs::remove(path);
      EXPECT_THAT(ErrorOf([&] { Import(); }), ::testing::StartsWith(path.string() + ": "));
      EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), 1) << "no output";
    }
  }
}

}  // namespace
}  // namespace wayfix::test
