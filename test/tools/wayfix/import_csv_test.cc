#include <gmock/gmock.h>

#include "core/base/file.h"
#include "core/log/log_reader.h"
#include "test/support/files.h"
#include "test/support/program/program.h"

namespace wayfix::test {
namespace {

/// 2023-11-14 22:13:20.25 in UTC, and second 252818.25 of GPS week 2288.
constexpr int64_t kCsvTimeNs = 1'700'000'000'250'000'000;
constexpr std::string_view kImuHeader = "time,ax,ay,az,gx,gy,gz\n";
constexpr std::string_view kImuRow = "1700000000.25,0.5,-1.5,9.80665,0.01,0.02,-0.03\n";
constexpr std::string_view kFixTail = " 2 9 0.2 0.3 0.4 -0.1 0 0 1.0 3.5";

class ImportCsvCommand : public ::testing::Test {
 protected:
  ProgramResult Import(const std::string& table, std::vector<std::string> options = {}) const {
    WriteFile(imu, table);
    options.insert(options.begin(), {"import", "csv", "--imu", imu, "-o", log});
    return RunWayfix(options);
  }

  ProgramResult ImportFixes(const std::string& text, std::vector<std::string> options = {}) const {
    WriteFile(fixes, text);
    options.insert(options.end(), {"--fixes", fixes});
    return Import(plain, options);
  }

  v1::Frame First(v1::Frame::ContentCase kind) const {
    v1::Frame frame;
    EXPECT_TRUE(LogReader(log, {.kinds = {kind}}).Next(frame));
    return frame;
  }

  void ExpectTheSample(const std::string& table,
                       const std::vector<std::string>& options = {}) const {
    SCOPED_TRACE(table);
    ASSERT_EQ(Import(table, options).err, "");
    const v1::Imu sample = First(v1::Frame::kImu).imu();
    EXPECT_EQ(sample.time_ns(), kCsvTimeNs);
    EXPECT_NEAR(sample.specific_force_mps2().x(), 0.5, 1e-5);
    EXPECT_NEAR(sample.specific_force_mps2().y(), -1.5, 1e-5);
    EXPECT_NEAR(sample.specific_force_mps2().z(), 9.80665, 1e-5);
    EXPECT_NEAR(sample.angular_rate_radps().x(), 0.01, 1e-6);
    EXPECT_NEAR(sample.angular_rate_radps().z(), -0.03, 1e-6);
  }

  ScratchFolder folder;
  std::string imu = folder / "imu.csv";
  std::string fixes = folder / "fixes.pos";
  std::string log = folder / "log.mcap";
  std::string row{kImuRow};
  std::string plain = std::string(kImuHeader) + row;
};

TEST_F(ImportCsvCommand, ReadsATableAsSpreadsheetsSaveIt) {
  ExpectTheSample(plain);
  ExpectTheSample(row);
  ExpectTheSample(
      "\xEF\xBB\xBF"
      "Drive 7, Tuesday\r\n\r\nGZ;Time;AX;AY;AZ;GX;GY;Note\r\n;;;\r\n"
      "-0,03;1700000000,25;0,5;-1,5;\"9,80665\";0,01;0,02;dry\r\n");
  std::string wide = "\xFF\xFE";
  for (const char letter : plain) wide += {letter, '\0'};
  ExpectTheSample(wide);
}

TEST_F(ImportCsvCommand, ReadsOtherClocksUnitsAndAxes) {
  const std::string readings = row.substr(row.find(','));
  ExpectTheSample("1700000000250000000" + readings, {"--time-unit", "ns"});
  ExpectTheSample("1384035218.25" + readings, {"--clock", "gps"});
  ExpectTheSample("252818750" + readings, {"--clock", "gps-week", "--gps-week", "2288",
                                           "--time-unit", "ms", "--time-offset", "-0.5"});
  ExpectTheSample(
      "t p q r x y z\n1700000000.25  1.145916 0.572958 1.718873 -0.152957 0.050986 -1\n",
      {"--columns", "t,x,y,z,p,q,r", "--axes", "forward,right,down", "--accel-unit", "g",
       "--gyro-unit", "degps"});
}

TEST_F(ImportCsvCommand, StoresTheRigAndTheWheelSpeeds) {
  WriteFile(folder / "wheel.csv", "time,speed\n1700000000.25,-2.5\n");
  ASSERT_EQ(Import(plain, {"--imu-grade", "tactical", "--lever-arm", "-0.5,1,2", "--wheel-position",
                           "0,-1.5,0", "--wheel", folder / "wheel.csv"})
                .err,
            "");
  const LogReader reader(log);
  EXPECT_EQ(reader.rig().imu().grade(), v1::ImuModel::TACTICAL);
  EXPECT_EQ(reader.rig().antenna_position_m().x(), -0.5);
  EXPECT_EQ(reader.rig().wheel_position_m().y(), -1.5);
  EXPECT_EQ(First(v1::Frame::kWheelSpeed).wheel_speed().speed_mps(), -2.5);
}

TEST_F(ImportCsvCommand, ReadsEachLayoutOfAPositionFile) {
  const std::string tail(kFixTail);
  for (const std::string& text : std::vector<std::string>{
           "%  GPST latitude(deg)\n2288 252818.250 -0.5 90.0 100.0" + tail,
           "% UTC,latitude(deg)\n2023/11/14 22:13:20.250,-0.5,90.0,100.0" + tail,
           "% JST latitude(d'\")\n2023/11/15 07:13:20.250 -0 30 0.0 90 0 0.0 100.0" + tail,
           "% GPST;latitude(deg)\n2288;252818,25;-0,5;90;100;2;9;0,2;0,3;0,4;-0,1;0;0",
           "% GPST x-ecef(m)\n2288 252818.25 0 6377995.762 -55287.323 2 9 0.3 0.4 0.2 0 0 0.1"}) {
    SCOPED_TRACE(text);
    ASSERT_EQ(ImportFixes(text).err, "");
    const v1::GnssFix fix = First(v1::Frame::kGnssFix).gnss_fix();
    EXPECT_EQ(fix.time_ns(), kCsvTimeNs);
    EXPECT_NEAR(fix.position().latitude_deg(), -0.5, 1e-7);
    EXPECT_NEAR(fix.position().longitude_deg(), 90, 1e-7);
    EXPECT_NEAR(fix.position().height_m(), 100, 0.01);
    EXPECT_EQ(fix.quality(), v1::GnssFix::RTK_FLOAT);
    EXPECT_NEAR(fix.covariance_enu_m2(0), 0.09, 1e-4);
    EXPECT_NEAR(fix.covariance_enu_m2(1), -0.01, 1e-4);
    EXPECT_FALSE(fix.has_velocity_enu_mps());
  }
  ASSERT_EQ(ImportFixes("% GPST latitude(deg) vn(m/s)\n2288 252818.25 1.5 2.5 3" + tail +
                        " 4 5 6 0.1 0.2 0.1 0 0 0")
                .err,
            "");
  EXPECT_EQ(First(v1::Frame::kGnssFix).gnss_fix().velocity_enu_mps().x(), 5);
  ASSERT_EQ(ImportFixes("2288 252800.25 1.5 2.5 3" + tail, {"--fixes-clock", "utc"}).err, "");
  EXPECT_EQ(First(v1::Frame::kGnssFix).gnss_fix().time_ns(), kCsvTimeNs);
}

TEST_F(ImportCsvCommand, NamesTheCauseOfBadOrAmbiguousInputAndWritesNothing) {
  for (const auto& [table, cause] : std::vector<std::pair<std::string, std::string>>{
           {std::string(kImuHeader), imu + ": has no rows"},
           {"time,gx,gy,gz,a1,a2,a3\n" + row, "has no column 'az'"},
           {"t,a,b,c,d,e,f\n" + row, "--columns"},
           {plain + "1700000000.26,0.5,-1", imu + ": line 3: it is cut short"},
           {plain + "1700000000,26,0,5,1,5,9,8,0,0,0", "decimal commas need semicolons"},
           {plain + "1700000000.26,nan,0,9.8,0,0,0", "ax is 'nan'"},
           {plain + row + row + row, "with all their digits"},
           {"1700000000250,0,0,9.8,0,0,0", "--time-unit"},
           {"1700000000,0,0,1,0,0,0", "--accel-unit"},
           {"1700000000,0,0,-9.8,0,0,0", "--axes"},
           {"1700000000,0,0,9.8,0,0,20", "--gyro-unit"}}) {
    EXPECT_TRUE(FailsWith(Import(table), cause));
  }
  EXPECT_TRUE(FailsWith(Import(plain, {"--axes", "forward,right,up"}), "right-handed"));
  const std::string fix = "2288 252818.25 1.5 2.5 3" + std::string(kFixTail);
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {fix, fixes + ": line 1: no RTKLIB header"},
           {"% UTC latitude(deg)\n" + fix, "shares no time"},
           {"% GPST latitude(deg)\n" + fix.substr(0, 28), "cut short"},
           {"% (lat/lon/height=WGS84/geodetic)\n" + fix, "ellipsoidal"},
           {"% GPST e-baseline(m)\n" + fix, "baselines"},
           {"$GPGGA,221320.25", "NMEA"}}) {
    EXPECT_TRUE(FailsWith(ImportFixes(text), cause));
  }
  EXPECT_THAT(EntriesOf(folder.path()), ::testing::ElementsAre("fixes.pos", "imu.csv"));
}

}  // namespace
}  // namespace wayfix::test
