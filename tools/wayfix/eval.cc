#include "tools/wayfix/eval.h"

#include <fmt/format.h>

#include <spdlog/spdlog.h>
#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/base/file.h"
#include "tools/eval/body_offset.h"
#include "tools/eval/run_format.h"
#include "tools/eval/score.h"
#include "tools/eval/tum.h"
#include "tools/wayfix/compare.h"

namespace wayfix::cli {
namespace {

void WriteReferenceTum(const std::string& path, bool is_local,
                       const std::vector<eval::TrajectoryRow>& rows, const Trajectory& reference) {
  const Geodetic origin = std::ranges::find_if(rows, [](const eval::TrajectoryRow& row) {
                            return row.status != "starting";
                          })->position;
  OutputFile file(path);
  file.Write(is_local ? eval::LocalTumHeader() : eval::TumHeader(origin));
  for (const TimedPose& pose : reference.poses()) {
    file.Write(is_local ? eval::LocalTumLine(pose) : eval::TumLine(origin, pose));
  }
  file.Commit();
}

size_t RowsWithStatus(const eval::Score& score, std::string_view status) {
  const auto found = score.rows_by_status.find(status);
  return found == score.rows_by_status.end() ? 0 : found->second;
}

void PrintScoreJson(const eval::Score& score, bool circular,
                    const std::optional<eval::BodyOffset>& offset) {
  const auto or_null = [](std::optional<double> value) {
    return value ? nlohmann::ordered_json(*value) : nlohmann::ordered_json();
  };
  nlohmann::ordered_json json;
  json["rows"] = score.rows;
  json["scored_rows"] = score.scored_rows;
  json["horizontal_rms_m"] = score.horizontal_rms_m;
  json["horizontal_max_m"] = score.horizontal_max_m;
  json["longitudinal_rms_m"] = score.longitudinal_rms_m;
  json["lateral_rms_m"] = score.lateral_rms_m;
  json["share_under_30_cm"] = score.share_under_30_cm;
  json["vertical_rms_m"] = score.vertical_rms_m;
  json["heading_rms_deg"] = score.heading_rms_deg;
  json["heading_max_deg"] = score.heading_max_deg;
  json["nees"] = score.nees;
  json["share_inside_bound"] = or_null(score.share_inside_bound);
  json["good_horizontal_max_m"] = or_null(score.good_horizontal_max_m);
  json["share_inside_map_bound"] = or_null(score.share_inside_map_bound);
  json["good_in_map_horizontal_max_m"] = or_null(score.good_in_map_horizontal_max_m);
  for (const std::string_view status : eval::kStatusNames) {
    json["rows_by_status"][std::string(status)] = RowsWithStatus(score, status);
  }
  json["fixes_repeat_reference"] = circular;
  json["body_offset"] = nullptr;
  if (offset) {
    json["body_offset"] = {{"right_m", offset->offset_m.x()},
                           {"forward_m", offset->offset_m.y()},
                           {"up_m", offset->offset_m.z()},
                           {"straight_road", offset->is_straight}};
  }
  fmt::print("{}\n", json.dump(2));
}

void PrintScoreTable(const eval::Score& score) {
  const auto line = [](std::string_view name, double value, int decimals, std::string_view unit) {
    fmt::print("{:<26}{:>9.{}f}{}\n", name, value, decimals, unit);
  };
  line("horizontal RMS", score.horizontal_rms_m, 3, " m");
  line("horizontal maximum", score.horizontal_max_m, 3, " m");
  line("longitudinal RMS", score.longitudinal_rms_m, 3, " m");
  line("lateral RMS", score.lateral_rms_m, 3, " m");
  line("under 0.3 m", 100 * score.share_under_30_cm, 2, " %");
  line("vertical RMS", score.vertical_rms_m, 3, " m");
  line("heading RMS", score.heading_rms_deg, 3, " deg");
  line("heading maximum", score.heading_max_deg, 3, " deg");
  line("NEES (1 is consistent)", score.nees, 2, "");
  if (score.share_inside_bound) line("inside the bound", 100 * *score.share_inside_bound, 2, " %");
  if (score.good_horizontal_max_m)
    line("maximum while good", *score.good_horizontal_max_m, 3, " m");
  if (score.good_in_map_horizontal_max_m &&
      score.good_in_map_horizontal_max_m != score.good_horizontal_max_m) {
    line("maximum while good in map", *score.good_in_map_horizontal_max_m, 3, " m");
  }
  fmt::print("scored {} of {} rows", score.scored_rows, score.rows);
  for (const std::string_view status : eval::kStatusNames) {
    if (const size_t rows = RowsWithStatus(score, status)) fmt::print(", {} {}", rows, status);
  }
  fmt::print("\n");
}

}  // namespace

void Eval(const EvalArguments& arguments) {
  const eval::Run run = eval::ReadRun(arguments.run);
  const auto [reference, score, circular] = CompareWithReference(run, arguments.reference);
  if (!arguments.reference_tum.empty()) {
    WriteReferenceTum(arguments.reference_tum, run.summary && run.summary->is_local, run.rows,
                      reference);
  }
  const std::optional<eval::BodyOffset> offset = eval::FindBodyOffset(run.rows, reference);
  if (offset) spdlog::warn("{}", Describe(*offset));
  if (arguments.json) {
    PrintScoreJson(score, circular, offset);
  } else {
    PrintScoreTable(score);
  }
}

}  // namespace wayfix::cli
