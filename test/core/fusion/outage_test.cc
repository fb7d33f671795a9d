// A real car with a consumer IMU, through outages made by withholding its RTK fixes.

#include <gtest/gtest.h>

#include <cmath>

#include "core/formats/import/csv_import.h"
#include "core/geo/convert.h"
#include "core/log/log_reader.h"
#include "test/support/files.h"
#include "test/support/scenario/scenario.h"

namespace wayfix::test {
namespace {

struct OutageScore {
  /// At the last fixed epoch of each outage.
  std::vector<double> end_errors_m;
  /// Of the estimates at all fixed epochs, withheld or not.
  int epochs = 0;
  int epochs_inside_bound = 0;
};

/// Withholds the fixes for 10 s in every 40 s, from `first_outage_s` after the first.
void ScoreOutages(const std::filesystem::path& path, double first_outage_s, OutageScore& score) {
  LogReader log(path);
  Localizer localizer({}, log.rig());
  std::optional<Time> first_fix;
  std::optional<v1::Estimate> estimate;
  std::map<int, double> error_m_by_outage;
  for (v1::Frame frame; log.Next(frame);) {
    if (frame.has_imu()) {
      estimate = localizer.Push(frame).estimate;
      continue;
    }
    const v1::GnssFix& fix = frame.gnss_fix();
    const Time time = FromUnixNanoseconds(fix.time_ns());
    if (!first_fix) first_fix = time;
    const double since_s = ToSeconds(time - *first_fix) - first_outage_s;
    const bool withheld = since_s >= 0 && std::fmod(since_s, 40) < 10;
    if (!withheld) localizer.Push(frame);
    if (!estimate || !estimate->has_position() || fix.quality() != v1::GnssFix::RTK_FIXED) continue;

    // The estimate is from the IMU's sample before the fix, and has not seen it.
    const double age_s = ToSeconds(time - FromUnixNanoseconds(estimate->time_ns()));
    const Geodetic place =
        Displace(FromProto(estimate->position()), FromProto(estimate->velocity_enu_mps()) * age_s);
    const double error_m = HorizontalDistance(place, FromProto(fix.position()));
    ++score.epochs;
    if (error_m <= estimate->horizontal_bound_m()) ++score.epochs_inside_bound;
    if (withheld) error_m_by_outage[static_cast<int>(since_s / 40)] = error_m;
  }
  for (const auto& [outage, error_m] : error_m_by_outage) score.end_errors_m.push_back(error_m);
}

TEST(RealOutages, BoulderDriveStaysCloseAndInsideItsBound) {
  const std::filesystem::path recording = Recording("gnss/boulder-drive-imu");
  WAYFIX_NEED_RECORDING(recording);
  const ScratchFolder folder;
  csv::Import(
      {.imu = recording / "imu.csv",
       .columns = {"gps_tow", "ax_mps2", "ay_mps2", "az_mps2", "gx_radps", "gy_radps", "gz_radps"},
       .clock = {.scale = "gps-week", .offset_s = -0.17},
       .axes = {"backward", "right", "up"},
       .fixes = recording / "gnss_1934_sf.pos"},
      folder / "log", [](double) {});
  OutageScore score;
  for (const double first_outage_s : {100, 120})
    ScoreOutages(folder / "log", first_outage_s, score);

  ASSERT_EQ(score.end_errors_m.size(), 23);
  double sum_m2 = 0;
  for (const double error_m : score.end_errors_m) sum_m2 += error_m * error_m;
  const double rms_m = std::sqrt(sum_m2 / 23);
  fmt::print("{:.2f} m RMS at the outages' ends; {} of {} epochs inside the bound\n", rms_m,
             score.epochs_inside_bound, score.epochs);
  EXPECT_LE(rms_m, 2.2);
  EXPECT_GE(score.epochs_inside_bound, 0.999 * score.epochs);
}

}  // namespace
}  // namespace wayfix::test
