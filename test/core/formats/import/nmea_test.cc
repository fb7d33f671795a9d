#include <algorithm>

#include "core/base/file.h"
#include "core/base/table.h"
#include "core/formats/csv/position_reader.h"
#include "test/core/formats/import/encoders.h"
#include "test/core/formats/import/import_fixture.h"
#include "test/support/errors.h"

namespace wayfix::test {
namespace {

std::string Gga(const std::string& time,
                const std::string& tail = "4,12,0.8,100.250,M,-30.5,M,1.0,0000") {
  return NmeaLine("GNGGA," + time + ",3330.0000000,S,07015.0000000,W," + tail);
}

std::string Rmc(const std::string& time, const std::string& date) {
  return NmeaLine("GNRMC," + time + ",A,3330.0,S,07015.0,W,0.1,," + date + ",,,R");
}

class Nmea : public ImportFixture {
 protected:
  std::vector<v1::GnssFix> Read(const std::string& bytes) {
    WriteFile(file.path, bytes);
    remarks = {};
    return csv::ReadFixes(file, remarks);
  }

  csv::FixFile file{.path = folder / "fixes.nmea"};
  Remarks remarks;
  std::string epoch = Gga("221320.25") + Rmc("221320.25", "141123") +
                      NmeaLine("GNGST,221320.25,1.0,,,,0.03,0.04,0.05");
};

TEST_F(Nmea, GivesTheSameFixHoweverItWasSaved) {
  std::string european = epoch;
  std::ranges::replace(european, ',', ';');
  std::ranges::replace(european, '.', ',');
  for (const std::string& bytes :
       Words{epoch, AsUtf16(epoch), Lowered(epoch), european, "\xEF\xBB\xBFTuesday\n\n" + epoch,
             "\xB5\x62\x01\x07$\x02" + epoch + "\xB5\x62"}) {
    const v1::GnssFix fix = Read(bytes).at(0);
    EXPECT_EQ(fix.time_ns(), kStartNs + 250 * kMillisecondNs);
    EXPECT_EQ(fix.position().latitude_deg(), -33.5);
    EXPECT_EQ(fix.position().longitude_deg(), -70.25);
    EXPECT_EQ(fix.position().height_m(), 69.75) << "over the ellipsoid";
    EXPECT_EQ(fix.quality(), v1::GnssFix::RTK_FIXED);
    EXPECT_NEAR(fix.covariance_enu_m2(0), 0.04 * 0.04, 1e-6);
    EXPECT_NEAR(fix.covariance_enu_m2(4), 0.03 * 0.03, 1e-6);
    EXPECT_TRUE(remarks.warnings.empty());
  }
}

TEST_F(Nmea, CarriesTheDateOverMidnight) {
  constexpr int64_t kMidnightNs = kStartNs + 6'400'000 * kMillisecondNs;
  const std::string undated = Gga("235959") + Gga("000001");
  for (const std::string& text :
       {undated + Rmc("000001", "151123"), Rmc("235959", "141123") + undated,
        Rmc("235958", "141123") + undated, undated + NmeaLine("GPZDA,000002,15,11,2023,,"),
        undated}) {
    if (text == undated) file.date = "2023-11-14";
    const std::vector<v1::GnssFix> fixes = Read(text);
    EXPECT_EQ(fixes.at(0).time_ns(), kMidnightNs - 1000 * kMillisecondNs);
    EXPECT_EQ(fixes.at(1).time_ns(), kMidnightNs + 1000 * kMillisecondNs);
  }
}

TEST_F(Nmea, LeavesOutWhatIsDamagedOrNoMeasurement) {
  std::string changed = Gga("221321");
  changed[15] = '7';
  const std::string reckoned = Gga("221322", "6,0,,100,M,-30,M,,");
  EXPECT_EQ(Read(epoch + changed + reckoned + Gga("221323").substr(0, 55)).size(), 1);
  EXPECT_THAT(remarks.warnings, ::testing::ElementsAre(HasSubstr("left out 2 NMEA sentences")));
}

TEST_F(Nmea, AsksForADateOrAGeoidThatItLacks) {
  const std::string date = Rmc("221320", "141123");
  const std::string over_sea = date + Gga("221320", "1,8,2.0,100.0,M,,M,,");
  EXPECT_THAT(ErrorOf([&] { Read(Gga("221320")); }), HasSubstr("--date"));
  EXPECT_THAT(ErrorOf([&] { Read(date); }), HasSubstr("is a GGA with a position"));
  EXPECT_THAT(ErrorOf([&] { Read(over_sea); }), HasSubstr("line 2: its height is over sea level"));
  file.geoid_separation_m = 47;
  const v1::GnssFix fix = Read(over_sea).at(0);
  EXPECT_EQ(fix.position().height_m(), 147);
  EXPECT_NEAR(fix.covariance_enu_m2(0), 36, 0.01);
  EXPECT_THAT(remarks.warnings, ::testing::ElementsAre(HasSubstr("no GST")));

  const std::string false_zero = Gga("221320", "1,8,2.0,100.0,M,0.0,M,,");
  EXPECT_THAT(ErrorOf([&] { Read(epoch); }), HasSubstr("leave out --geoid-separation"));
  file.date = "2023-11-14";
  const v1::GnssFix overruled = Read(Rmc("221320", "300304") + false_zero).at(0);
  EXPECT_EQ(overruled.position().height_m(), 147);
  EXPECT_EQ(overruled.time_ns(), fix.time_ns());
}

TEST_F(Nmea, ServesEachImportThatTakesFixes) {
  WriteFile(file.path, epoch);
  WriteFile(folder / "imu.csv", "1700000000.25,0,0,9.8,0,0,0");
  EXPECT_THAT(Imported("csv", "--imu=" + (folder / "imu.csv").string(), {"--fixes", file.path}),
              HasSubstr("1 IMU samples, 1 GNSS fixes"));
  WriteFile(folder / "drive.bag", EncodeRos1Bag(MessageEncoder().SmallRecording()));
  EXPECT_THAT(Imported("bag", folder / "drive.bag", {"--fixes", file.path}),
              HasSubstr("3 IMU samples, 1 GNSS fixes"));
  WriteFile(folder / "1700000000.2.pcd", EncodePcd(SmallCloud(), "ascii"));
  EXPECT_THAT(Imported("pcd", folder.path(), {"--fixes", file.path}),
              HasSubstr("0 IMU samples, 1 GNSS fixes"));
}

TEST_F(Nmea, TakesMeasuredHeadingsAndNoCourse) {
  const std::string text = epoch + NmeaLine("GNVTG,77.0,T,,M,1.0,N,1.9,K,A") + Gga("221321") +
                           NmeaLine("GNHDT,359.0,T") + NmeaLine("GNHDT,5.0,T") + Gga("221322") +
                           NmeaLine("GNTHS,2.0,A") + Gga("221323") + NmeaLine("GNTHS,3.0,E") +
                           NmeaLine("GNHDT,,T");
  const std::vector<v1::GnssFix> fixes = Read(text);
  EXPECT_EQ(fixes.at(0).heading_sigma_deg(), 0);
  EXPECT_EQ(fixes.at(1).heading_deg(), 359);
  EXPECT_EQ(fixes.at(1).heading_sigma_deg(), 0.5);
  EXPECT_EQ(fixes.at(2).heading_deg(), 2);
  EXPECT_NEAR(fixes.at(2).heading_sigma_deg(), 3, 0.1) << "it may be of the next fix";
  EXPECT_EQ(fixes.at(3).heading_sigma_deg(), 0);
  file.heading_sigma_deg = 0;
  EXPECT_EQ(Read(text).at(1).heading_sigma_deg(), 0);
}

TEST_F(Nmea, APositionFileGivesAHeadingOnlyWhereThatIsSure) {
  const auto with_column = [](const std::string& name) {
    const std::string row = ",48.1,11.2,500.0,1,9,0.01,0.01,0.02,0,0,0,";
    return "% GPST,latitude(deg),longitude(deg),height(m),Q,ns,sdn(m),sde(m),sdu(m),sdne(m),"
           "sdeu(m),sdun(m),age(s)," +
           name + ",ratio\n2288,100.0" + row + "1.0,123.5,9.0\n2288,101.0" + row +
           "1.0,,9.0\n2288,102.0" + row + "1.0,NaN,9.0\n";
  };
  EXPECT_EQ(Read(with_column("heading(deg)")).at(0).heading_sigma_deg(), 0);
  EXPECT_EQ(Read(with_column("HDT(rad)")).at(0).heading_sigma_deg(), 0);
  EXPECT_EQ(Read(with_column("HDT(deg)")).at(0).heading_deg(), 123.5);
  file.heading_column = "Heading";
  const std::vector<v1::GnssFix> fixes = Read(with_column("heading(deg)"));
  EXPECT_EQ(fixes.at(0).heading_deg(), 123.5);
  EXPECT_EQ(fixes.at(1).heading_sigma_deg(), 0) << "its cell is empty";
  EXPECT_EQ(fixes.at(2).heading_sigma_deg(), 0);
  EXPECT_THAT(ErrorOf([&] { Read(with_column("course")); }), HasSubstr("no column 'Heading'"));
}

}  // namespace
}  // namespace wayfix::test
