#include "core/mapping/surveyed_poses.h"

#include <cmath>

#include "core/base/error.h"
#include "core/base/file.h"
#include "core/base/named_columns.h"
#include "core/base/table.h"
#include "core/geo/angle.h"
#include "core/geo/pose_text.h"
#include "core/geo/rotation.h"

namespace wayfix {
namespace {

TimedPose ParseSurveyedPose(const NamedColumns& row, bool is_local) {
  const std::optional<Geodetic> place = PlaceInRow(row);
  if (!place || row.Text("latitude_deg").empty() != is_local) {
    throw Error("it needs {}, as the first row has",
                is_local ? "x_m and y_m alone" : "a latitude and a longitude");
  }
  const auto angle = [&](std::string_view name) { return Radians(row.Number(name, -360, 360)); };
  const auto sigma = [&](std::string_view name) {
    return static_cast<float>(row.OptionalNumber(name, 0, 1e9).value_or(0));
  };
  // A sweep maps what lies this far from it, and a doubtful heading swings that.
  constexpr double kReachM = 30;
  const auto turned_m = static_cast<float>(kReachM * Radians(sigma("sigma_heading_deg")));
  return {
      FromUnixNanoseconds(std::llround(1e9L * row.Exact("time", 0, 7e9))),
      {*place, FromAttitude({angle("roll_deg"), angle("pitch_deg"), angle("heading_deg")})},
      sigma("blur_m"),
      is_local ? 0 : std::hypot(std::max(sigma("sigma_east_m"), sigma("sigma_north_m")), turned_m)};
}

}  // namespace

void WriteSurveyedPoses(const std::filesystem::path& path, const std::vector<SurveyedPose>& poses,
                        const Grid& grid) {
  OutputFile file(path);
  file.Write(fmt::format(
      "time,{},sigma_east_m,sigma_north_m,sigma_up_m,sigma_heading_deg,x_m,y_m,z_m,blur_m,log\n",
      kPoseColumns));
  for (const SurveyedPose& row : poses) {
    const Eigen::Vector2d position_m = grid.Project(row.pose.position).position_m;
    file.Write(fmt::format("{},{},{:.4f},{:.4f},{:.4f},{:.4f},{:.4f},{:.4f},{:.4f},{:.4f},{}\n",
                           FormatUnixSeconds(row.time), PoseCells(row.pose, grid.is_local()),
                           row.sigma_enu_m.x(), row.sigma_enu_m.y(), row.sigma_enu_m.z(),
                           Degrees(row.sigma_heading_rad), position_m.x(), position_m.y(),
                           row.pose.position.height_m, row.blur_m, row.log));
  }
  file.Commit();
}

SurveyedPoses ReadSurveyedPoses(const std::filesystem::path& path) {
  constexpr double kMaxLogs = 100'000;
  SurveyedPoses survey{.path = path};
  std::optional<NamedColumns> row;
  std::vector<std::vector<TimedPose>> logs;
  ForEachTableLine(path, [&](std::string_view line) {
    if (!row) {
      if (Lowered(line).find("latitude_deg") == std::string::npos) return;
      row = NamedColumns(line, {"time", "latitude_deg", "longitude_deg", "height_m", "roll_deg",
                                "pitch_deg", "heading_deg"});
      return;
    }
    row->Take(line);
    if (logs.empty()) survey.is_local = row->Text("latitude_deg").empty();
    const auto log = static_cast<size_t>(row->OptionalNumber("log", 0, kMaxLogs).value_or(0));
    logs.resize(std::max(logs.size(), log + 1));
    logs[log].push_back(ParseSurveyedPose(*row, survey.is_local));
  });
  if (logs.empty())
    throw Error("{}: has no poses under a header that names latitude_deg", path.string());
  for (std::vector<TimedPose>& poses : logs)
    survey.logs.push_back({"", Trajectory(std::move(poses))});
  return survey;
}

}  // namespace wayfix
