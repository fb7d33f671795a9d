#include <gmock/gmock.h>

#include <cmath>

#include "core/base/file.h"
#include "core/formats/pcd/pcd.h"
#include "core/formats/pcd/timing.h"
#include "test/core/formats/import/encoders.h"
#include "test/core/formats/import/import_fixture.h"
#include "test/support/errors.h"

namespace wayfix::test {
namespace {

using cloud::Scalar;
using ::testing::ElementsAre;
using ::testing::FloatNear;
using ::testing::Pointwise;

struct Decoded {
  cloud::Points points;
  cloud::Dialect dialect;
  cloud::SweepTimes times;
  std::string remarks;
};

/// Three points ahead, left and behind, with more fields from byte 12 on. Sweeps come at 10 Hz.
Decoded Decode(std::vector<CloudColumn> columns, const cloud::Options& options = {},
               bool big_endian = false) {
  constexpr size_t kPointStep = 48;
  columns.insert(columns.end(),
                 {{{"Z", 8}, {1, 2, 3}}, {{"y", 4}, {0, 5, -0.001}}, {{"x", 0}, {5, 0, -5}}});
  const std::string bytes = PackPoints(columns, kPointStep, big_endian);
  cloud::PackedCloud packed{
      .columns = 3, .point_step = kPointStep, .big_endian = big_endian, .bytes = bytes};
  for (const CloudColumn& column : columns) packed.fields.push_back(column.field);

  Decoded decoded{.points = cloud::ReadPoints(packed, options.intensity_field)};
  cloud::DialectLearner learner(options);
  learner.Add(decoded.points, FromUnixNanoseconds(kStartNs));
  learner.Add(decoded.points, FromUnixNanoseconds(kStartNs + 100 * kMillisecondNs));
  Remarks remarks;
  decoded.dialect = learner.Finish(remarks);
  decoded.times =
      cloud::TimePoints(decoded.points, FromUnixNanoseconds(kStartNs), decoded.dialect).value();
  for (const std::string& warning : remarks.warnings) decoded.remarks += warning;
  return decoded;
}

void ExpectSweepFrom(double first_s, const Decoded& decoded) {
  EXPECT_NEAR(ToSeconds(decoded.times.middle - FromUnixNanoseconds(kStartNs)), first_s + 0.05,
              1e-6);
  EXPECT_NEAR(ToSeconds(decoded.times.end - decoded.times.middle), 0.05, 1e-6);
  EXPECT_THAT(decoded.times.offset_s, Pointwise(FloatNear(1e-6), {-0.05F, -0.025F, 0.05F}));
  EXPECT_THAT(decoded.points.z_m, ElementsAre(1, 2, 3));
}

TEST(Clouds, TimesPointsAsEachDriverWritesThem) {
  constexpr double kStartS = 1.7e9;
  const std::vector<std::pair<double, std::vector<CloudColumn>>> drivers{
      {0, {{{"time", 18}, {0, 0.025, 0.1}}}},                             // Velodyne
      {-0.1, {{{"time", 18}, {-0.1, -0.075, 0}}}},                        // stamped at the end
      {0, {{{"t", 20, Scalar::kUint32}, {0, 25e6, 1e8}}}},                // Ouster
      {0, {{{"time_stamp", 28, Scalar::kUint32}, {0, 25e6, 1e8}}}},       // Autoware
      {0, {{{"Time", 13}, {0, 25, 100}}}},                                // milliseconds
      {-0.1, {{{"offset_time", 12, Scalar::kInt32}, {-1e5, -75e3, 0}}}},  // microseconds
      {0,
       {{{"timestamp", 18, Scalar::kFloat64},
         {kStartS, kStartS + 0.025, kStartS + 0.1}}}},                                      // Hesai
      {0, {{{"timestamp", 18, Scalar::kFloat64}, {1.7e18, 1.7e18 + 25e6, 1.7e18 + 1e8}}}},  // Livox
      {-0.1, {{{"timestamp", 16, Scalar::kUint64}, {1.7e18 - 1e8, 1.7e18 - 75e6, 1.7e18}}}},
      {-0.1,
       {{{"time_sec", 20, Scalar::kUint32}, {kStartS - 1, kStartS - 1, kStartS}},
        {{"time_nsec", 24, Scalar::kUint32}, {9e8, 9.25e8, 0}}}}};
  for (const auto& [first_s, columns] : drivers) {
    SCOPED_TRACE(fmt::format("{} {}", columns[0].field.name, columns[0].values[1]));
    ExpectSweepFrom(first_s, Decode(columns));
    ExpectSweepFrom(first_s, Decode(columns, {}, /*big_endian=*/true));
  }
}

TEST(Clouds, AsksWhereTimesAreAmbiguous) {
  const CloudColumn since_boot{{"timestamp", 16, Scalar::kFloat64}, {812, 812.025, 812.1}};
  EXPECT_THAT(ErrorOf([&] { Decode({since_boot}); }), HasSubstr("--stamp-at"));
  ExpectSweepFrom(-0.1, Decode({since_boot}, {.stamp_at = "end"}));

  const CloudColumn shares{{"time", 16}, {0, 0.25, 1}};
  EXPECT_THAT(ErrorOf([&] { Decode({shares}); }), HasSubstr("in no unit fits"));
  EXPECT_THAT(ErrorOf([&] { Decode({{{"t", 16}, {0, 25, 100}}}, {.point_times = "s"}); }),
              HasSubstr("too long"));
}

TEST(Clouds, SaysWhenTimesAreEqualOrAbsent) {
  for (const auto& [columns, cause] : std::vector<std::pair<std::vector<CloudColumn>, std::string>>{
           {{}, "have no times"},
           {{{{"t", 16}, {0, 0, 0}}}, "are equal"},
           {{{{"timestamp", 16}, {1.7e9, 1.7e9 + 0.025, 1.7e9 + 0.1}}}, "are equal"}}) {
    const Decoded decoded = Decode(columns);
    EXPECT_THAT(decoded.remarks, HasSubstr(cause));
    EXPECT_TRUE(decoded.times.offset_s.empty());
    EXPECT_EQ(ToUnixNanoseconds(decoded.times.middle), kStartNs);
  }
}

TEST(Clouds, TimesPointsByAzimuth) {
  const auto seconds_from_stamp = [](const cloud::Options& options) {
    Decoded decoded = Decode({}, options);
    for (float& offset_s : decoded.times.offset_s) {
      offset_s += ToSeconds(decoded.times.middle - FromUnixNanoseconds(kStartNs));
    }
    return decoded.times.offset_s;
  };
  EXPECT_THAT(seconds_from_stamp({.spin = "clockwise", .seam_deg = 180, .stamp_at = "middle"}),
              Pointwise(FloatNear(1e-5), {0.0F, -0.025F, 0.05F}));
  EXPECT_THAT(seconds_from_stamp({.spin = "counterclockwise", .stamp_at = "start"}),
              Pointwise(FloatNear(1e-5), {0.0F, 0.025F, 0.05F}));
}

TEST(Clouds, FindsTheScaleOfIntensity) {
  const auto scale_of = [](Scalar type, const std::vector<double>& values) {
    return Decode({{{"intensity", 16, type}, values}}).dialect.intensity_full_scale;
  };
  EXPECT_EQ(scale_of(Scalar::kFloat32, {0, 0.25, 0.9}), 1);
  EXPECT_EQ(scale_of(Scalar::kFloat32, {0, 0.25, 1.9}), 2);
  EXPECT_EQ(scale_of(Scalar::kUint8, {0, 1, 1}), 255);
  EXPECT_EQ(scale_of(Scalar::kFloat32, {0, 25.5, 90}), 255);
  EXPECT_EQ(scale_of(Scalar::kUint16, {0, 100, 900}), 1023);
  EXPECT_EQ(scale_of(Scalar::kUint16, {0, 100, 60000}), 65535);

  const std::vector<CloudColumn> ouster{{{"intensity", 16}, {900, 5, 2}},
                                        {{"reflectivity", 24, Scalar::kUint16}, {7, 8, 9}}};
  EXPECT_THAT(Decode(ouster).points.intensity, ElementsAre(7, 8, 9));
  EXPECT_THAT(Decode(ouster, {.intensity_field = "intensity"}).points.intensity,
              ElementsAre(900, 5, 2));
  EXPECT_EQ(Decode(ouster, {.intensity_scale = 100}).dialect.intensity_full_scale, 100);
  EXPECT_THAT(Decode({}).remarks, HasSubstr("have no intensity"));
  EXPECT_THAT(ErrorOf([&] { Decode(ouster, {.intensity_field = "ambient"}); }),
              HasSubstr("no field 'ambient', only: intensity reflectivity"));
}

TEST(Clouds, StepsOverPaddedRowsAndPointsWithNoReturn) {
  const std::string bytes = PackPoints({{{"x", 0}, {1, NAN, 9, 0, 4, 9}},
                                        {{"y", 4}, {1, 0, 9, 0, 4, 9}},
                                        {{"z", 8}, {1, 0, 9, 0, 4, 9}}},
                                       12);
  cloud::PackedCloud packed{{{"x", 0}, {"y", 4}, {"z", 8}}, 2, 2, 12, 36, false, bytes};
  const cloud::Points points = cloud::ReadPoints(packed, "");
  EXPECT_THAT(points.x_m, ElementsAre(1, 4));
  EXPECT_EQ(points.without_return, 2);

  const auto error = [&] { return ErrorOf([&] { cloud::ReadPoints(packed, ""); }); };
  packed.rows = 3;
  EXPECT_THAT(error(), HasSubstr("cut short"));
  packed.rows = 1 << 22;
  EXPECT_THAT(error(), HasSubstr("over the limit"));
  packed.rows = 1;
  packed.point_step = 10;
  EXPECT_THAT(error(), HasSubstr("'z' ends at byte 12"));
}

class PcdFiles : public ::testing::Test {
 protected:
  cloud::Points Read(const std::string& bytes) const {
    WriteFile(folder / "cloud.pcd", bytes);
    return cloud::ReadPcd(folder / "cloud.pcd", "");
  }

  ScratchFolder folder;
};

TEST_F(PcdFiles, AreTheSameInEachEncodingAndAsEditorsSaveThem) {
  const std::string ascii = EncodePcd(SmallCloud(), "ascii");
  for (const std::string& bytes :
       Words{ascii, AsUtf16(ascii), EncodePcd(SmallCloud(), "binary"),
             EncodePcd(SmallCloud(), "binary_compressed"),
             "\xEF\xBB\xBF"
             "Data of Tuesday\r\nfields X Y Z normal Intensity\r\nsize 4 4 4 4 1\r\ntype f f f f "
             "u\r\n"
             "count 1 1 1 2 1\r\n\r\npoints 4\r\ndata ASCII\r\n10;0;-1,5;0;0;10\r\n\r\n"
             "NaN nan nan 0 0 0\r\n0 12 -1,75 0 0 200\r\n-7.5\t1\t2\t0\t0\t30"}) {
    const cloud::Points points = Read(bytes);
    EXPECT_THAT(points.x_m, ElementsAre(10, 0, -7.5));
    EXPECT_THAT(points.z_m, ElementsAre(-1.5, -1.75, 2));
    EXPECT_THAT(points.intensity, ElementsAre(10, 200, 30));
  }
}

TEST_F(PcdFiles, AreRefusedByNameWhenCutOrSenseless) {
  for (const char* encoding : {"ascii", "binary", "binary_compressed"}) {
    const std::string whole = EncodePcd(SmallCloud(), encoding);
    for (size_t size = 0; size + 6 < whole.size(); size += 7) {
      EXPECT_THAT(ErrorOf([&] { Read(whole.substr(0, size)); }), HasSubstr("cloud.pcd: "));
    }
  }
  const std::string fields = "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\n";
  for (const auto& [rest, cause] : std::vector<std::pair<std::string, std::string>>{
           {"POINTS 4000000000\nDATA binary\n", "over the limit"},
           {"WIDTH 2\nPOINTS 1\nDATA ascii\n1 2 3", "WIDTH times HEIGHT"},
           {"POINTS 1\nDATA ascii\n1 2 x", "line 6: 'x' is not a number"},
           {"POINTS 1\nDATA ascii\n588348.9 4141240.2 3", "in the LiDAR's own frame"},
           {"POINTS 1\nDATA zip\n", "not ascii, binary or binary_compressed"}}) {
    const std::string text = fields + rest;
    EXPECT_THAT(ErrorOf([&] { Read(text); }), HasSubstr(cause));
  }
}

}  // namespace
}  // namespace wayfix::test
