#include "tools/eval/trajectory_reader.h"

#include <gmock/gmock.h>

#include "core/base/file.h"
#include "core/geo/angle.h"
#include "test/support/errors.h"
#include "test/support/files.h"

namespace wayfix::test {
namespace {

std::vector<eval::TrajectoryRow> ReadRows(const std::string& text) {
  const ScratchFolder folder;
  WriteFile(folder / "trajectory.csv", text);
  return eval::ReadTrajectory(folder / "trajectory.csv");
}

TEST(TrajectoryReader, ReadsWhatASpreadsheetSaved) {
  const std::vector<eval::TrajectoryRow> rows = ReadRows(
      "\xEF\xBB\xBFMy run\r\n;;\r\n"
      "Status;\"Time\";Latitude_deg;longitude_deg;height_m;heading_deg;sigma_east_m;sigma_north_"
      "m\r\n"
      "\r\n Good ;12,5;\"-33,25\";151;4,0e1;90;0,125;2\r\nstarting;13;;;;;;\r\n");
  ASSERT_EQ(rows.size(), 2);
  EXPECT_EQ(rows[0].status, "good");
  EXPECT_EQ(ToUnixNanoseconds(rows[0].time), 12'500'000'000);
  EXPECT_EQ(rows[0].position.latitude_rad, Radians(-33.25));
  EXPECT_EQ(rows[0].position.height_m, 40);
  EXPECT_EQ(rows[0].sigma_east_m, 0.125);
  EXPECT_EQ(rows[0].horizontal_bound_m, std::nullopt);
}

TEST(TrajectoryReader, NamesTheLineAndTheCause) {
  const std::string header =
      "time,latitude_deg,longitude_deg,height_m,heading_deg,sigma_east_m,sigma_north_m,status\n";
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"hello\n", "is no trajectory"},
           {"time,latitude_deg\n", "line 1: the header has no column 'status'"},
           {header, "has no rows"},
           {header + "1,2,3,4", "line 2: it is cut short"},
           {header + "1,2,3,4,5,6,7,go", "line 2: the status is none of"},
           {header + "1,nan,3,4,5,6,7,good", "line 2: latitude_deg is 'nan'"},
           {header + "1,2,3,\"1,234\",5,6,7,good", "line 2: height_m is '1,234'"},
           {header + "1,2,3,4,5,0,7,good", "line 2: sigma_east_m is '0'"}}) {
    EXPECT_THAT(ErrorOf([&input = text] { ReadRows(input); }), ::testing::HasSubstr(cause));
  }
}

}  // namespace
}  // namespace wayfix::test
