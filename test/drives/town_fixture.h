#pragma once

#include <gmock/gmock.h>

#include <algorithm>

#include "core/base/named_columns.h"
#include "core/base/text.h"
#include "core/geo/pose_text.h"
#include "test/support/program/program.h"
#include "test/support/street/town.h"

namespace wayfix::test {

/// A table with the columns of trajectory.csv, against a tour's truth.
struct TourScore {
  int rows = 0;
  int good = 0;
  int good_in_map = 0;
  int outside_map_bound = 0;
  double worst_m = 0;
  double worst_height_m = 0;
};

class InTown : public ::testing::Test {
 protected:
  /// Scores the rows of the tour's time. A local frame has its origin at `T_town_local`.
  static TourScore Score(const std::filesystem::path& table, const Tour& tour,
                         const Eigen::Isometry3d& T_town_local = Eigen::Isometry3d::Identity()) {
    const std::string text = ContentOf(table);
    const std::vector<std::string_view> lines = Split(Trim(text), '\n');
    NamedColumns row(lines.front(), {"x_m", "y_m", "z_m"});
    TourScore score;
    for (size_t line = 1; line < lines.size(); ++line) {
      row.Take(lines[line]);
      const double time_s = tour.SecondsAt(Time(FromSeconds(row.Number("time", 0, 1e10))));
      if (row.Text("x_m").empty() || time_s < -0.01 || time_s > tour.sweeps * Tour::kSweepPeriodS)
        continue;
      const auto length_m = [&](const char* name) { return row.Number(name, -1e8, 1e8); };
      const Eigen::Vector3d place_m =
          row.Text("latitude_deg").empty()
              ? T_town_local * Eigen::Vector3d(length_m("x_m"), length_m("y_m"), length_m("z_m"))
              : EnuOffset(tour.town.origin, PlaceInRow(row).value());
      const Eigen::Vector3d error_m = place_m - tour.PoseAt(time_s).translation();
      ++score.rows;
      if (row.Text("status") == "good") ++score.good;
      if (row.Text("map_status") == "good") ++score.good_in_map;
      if (error_m.head<2>().norm() > row.OptionalNumber("map_bound_m", 0, 1e9).value_or(1e9))
        ++score.outside_map_bound;
      score.worst_m = std::max(score.worst_m, error_m.head<2>().norm());
      score.worst_height_m = std::max(score.worst_height_m, std::abs(error_m.z()));
    }
    return score;
  }

  /// Localizes a tour in `map`, and expects it to be good there for most of the way.
  TourScore ExpectLocalized(Tour tour, const std::vector<std::string>& options,
                            const Eigen::Isometry3d& T_town_local = Eigen::Isometry3d::Identity()) {
    tour.has_imu = true;
    tour.start_ns += kDayNs;
    std::vector<std::string> command{
        "localize", tour.Write(folder / "drive.mcap"), "--map", map, "-o", run};
    command.insert(command.end(), options.begin(), options.end());
    summary = OutputOf(command);
    const TourScore score = Score(run / "trajectory.csv", tour, T_town_local);
    EXPECT_GT(2 * score.good_in_map, score.rows);
    EXPECT_LT(score.worst_m, 0.15);
    EXPECT_LT(score.worst_height_m, 0.15);
    EXPECT_EQ(score.outside_map_bound, 0);
    return score;
  }

  static constexpr int64_t kDayNs = 86'400'000'000'000;
  static constexpr const char* kNearOrigin = "--near=48.00003,11.9";

  ScratchFolder folder;
  std::filesystem::path survey = folder / "survey";
  std::filesystem::path map = folder / "map";
  std::filesystem::path run = folder / "run";
  /// What the last run printed.
  std::string summary;
};

}  // namespace wayfix::test
