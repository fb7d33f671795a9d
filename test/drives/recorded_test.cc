// Replays the frames in data/ against the map there, both of format version 1 and both made from
// the synthetic street. tools/dev/refresh_expected.sh rewrites the expected output.

#include <gtest/gtest.h>

#include <cstdlib>

#include "core/base/file.h"
#include "core/base/named_columns.h"
#include "core/base/text.h"
#include "core/base/wire.h"
#include "core/geo/convert.h"
#include "core/geo/pose_text.h"
#include "core/log/log_reader.h"
#include "core/log/log_writer.h"
#include "test/support/program/program.h"
#include "test/support/street/street.h"
#include "test/support/street/town.h"
#include "wayfix/v1/estimate.pb.h"

namespace wayfix::test {
namespace {

/// How the stored inputs were made: half a second of driving straight, with four sweeps. The first
/// reference pose is 12 cm off, so that the sweeps have something to correct.
void WriteInputs(const std::filesystem::path& folder) {
  constexpr int64_t kStartNs = 1'700'000'000'000'000'000;
  constexpr int64_t kStepNs = 20'000'000;
  const Street street{.range_m = 11, .points = 2000, .speed_mps = 6, .turn_rate_radps = 0};
  std::filesystem::copy(StreetMap(street, 0, 2).folder(), folder / "map",
                        std::filesystem::copy_options::recursive);
  v1::LogHeader header;
  *header.mutable_rig() = StreetRig();
  LogWriter log(folder / "drive.mcap", header);
  const double east_mps = street.MotionAt(0).velocity_enu_mps.x();
  const auto east_m_at = [&](int step) { return east_mps * 1e-9 * kStepNs * step; };
  for (int step = 0; step <= 25; ++step) {
    const int64_t time_ns = kStartNs + step * kStepNs;
    Motion motion = street.MotionAt(east_m_at(step));
    motion.velocity_enu_mps.y() = 0;
    const Eigen::Quaterniond q_body_enu = motion.pose.q_enu_body.conjugate();
    v1::Frame frame;
    frame.mutable_imu()->set_time_ns(time_ns);
    frame.mutable_imu()->set_arrival_time_ns(time_ns);
    *frame.mutable_imu()->mutable_specific_force_mps2() =
        ToProto(q_body_enu * -GravityEnu(street.origin));
    *frame.mutable_imu()->mutable_angular_rate_radps() =
        ToProto(q_body_enu * EarthRateEnu(street.origin));
    log.Write(frame);
    if (step % 5 == 0 && step > 0 && step < 25) {
      log.Write(SweepFrame(street.Scan(east_m_at(step - 3), step), time_ns - 3 * kStepNs));
    }
    if (step == 0) motion = Disturbed(motion, {0.1, -0.07, 0});
    v1::ReferencePose reference;
    reference.set_time_ns(time_ns);
    *reference.mutable_position() = ToProto(motion.pose.position);
    *reference.mutable_q_enu_body() = ToProto(motion.pose.q_enu_body);
    *reference.mutable_velocity_enu_mps() = ToProto(motion.velocity_enu_mps);
    reference.set_position_sigma_m(step == 0 ? 0.2 : 0);
    log.Write(reference);
  }
  log.Commit();
}

/// What rounding in another compiler or back end may change in a column. In the closed loop it
/// moves the next prior, and with that the cells that these sparse sweeps fall into.
double ToleranceOf(std::string_view column) {
  if (column == "time" || column == "sweep" || column == "invalid_points") return 0;
  if (column.ends_with("itude_deg")) return 1e-7;  // 1 cm.
  if (column.ends_with("_m")) return 0.01;
  if (column == "cells") return 15;
  return column == "innovation" || column == "intensity_weight" ? 0.3 : 0.08;
}

void ExpectSameTable(const std::string& actual, const std::string& expected) {
  const std::vector<std::string_view> actual_rows = Split(Trim(actual), '\n');
  const std::vector<std::string_view> expected_rows = Split(Trim(expected), '\n');
  ASSERT_EQ(actual_rows.size(), expected_rows.size());
  const std::vector<std::string_view> columns = Split(expected_rows[0], ',');
  for (size_t row = 0; row < expected_rows.size(); ++row) {
    const std::vector<std::string_view> found = Split(actual_rows[row], ',');
    const std::vector<std::string_view> wanted = Split(expected_rows[row], ',');
    ASSERT_EQ(found.size(), columns.size());
    for (size_t column = 0; column < columns.size(); ++column) {
      SCOPED_TRACE(fmt::format("row {}, {}", row, columns[column]));
      if (const std::optional<double> number = ParseNumber(wanted[column])) {
        EXPECT_NEAR(ParseNumber(found[column]).value_or(NAN), *number,
                    ToleranceOf(columns[column]));
      } else {
        EXPECT_EQ(found[column], wanted[column]);
      }
    }
  }
}

// Another release's estimator gives other bits, but much the same poses.
TEST(RecordedFrames, ALiveRecordingOfEachVersionReplaysWhole) {
  for (const std::string name : {"recording_v1.mcap", "recording_v2.mcap"}) {
    SCOPED_TRACE(name);
    const std::filesystem::path path = Fixture("core/runtime/data") / name;
    const ScratchFolder run;
    const ProgramResult result = RunWayfix({"localize", path, "-o", run.path()});
    ASSERT_EQ(result.status, 0) << result.err;
    EXPECT_NE(result.err.find(" 50 recorded estimates"), std::string::npos) << result.err;

    v1::Estimate recorded;
    LogReader log(path, {.take_note = [&](std::string_view topic, std::string_view bytes) {
                    if (topic == "/live/estimate") wire::TryParse(bytes, recorded);
                  }});
    for (v1::Frame frame; log.Next(frame);) continue;
    const std::string trajectory = ContentOf(run / "trajectory.csv");
    const std::vector<std::string_view> rows = Split(Trim(trajectory), '\n');
    NamedColumns last(rows.front(), {"latitude_deg"});
    last.Take(rows.back());
    EXPECT_LT(EnuOffset(FromProto(recorded.position()), PlaceInRow(last).value()).norm(), 0.1);
  }
}

TEST(RecordedFrames, GiveTheirExpectedOutput) {
  const std::filesystem::path data = Fixture("drives/data");
  const bool refresh = std::getenv("WAYFIX_REFRESH") != nullptr;
  // The inputs also prove that version 1 still opens, so they are never written over.
  if (refresh && std::filesystem::create_directory(data)) WriteInputs(data);
  for (const std::string backend : {"reference", "cpu", "auto"}) {
    SCOPED_TRACE(backend);
    const ScratchFolder run;
    OutputOf({"localize", data / "drive.mcap", "--map", data / "map", "-o", run.path(), "--start",
              "reference", "--backend", backend});
    for (const std::string file : {"trajectory.csv", "sweeps.csv"}) {
      if (refresh && backend == "reference") WriteFile(data / file, ContentOf(run / file));
      ExpectSameTable(ContentOf(run / file), ContentOf(data / file));
    }
    // Refreshing cannot make a wrong answer the expected one: the last row is held to the truth.
    const std::string trajectory = ContentOf(run / "trajectory.csv");
    const std::vector<std::string_view> rows = Split(Trim(trajectory), '\n');
    WriteFile(run / "last.csv", fmt::format("{}\n{}\n", rows.front(), rows.back()));
    const std::string score =
        OutputOf({"eval", run / "last.csv", "--reference", data / "drive.mcap", "--json"});
    EXPECT_LT(JsonNumber(score, "horizontal_max_m"), 0.03);
  }
}

}  // namespace
}  // namespace wayfix::test
