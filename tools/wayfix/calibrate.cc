#include "tools/wayfix/calibrate.h"

#include <google/protobuf/text_format.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/base/file.h"
#include "core/base/output_path.h"
#include "core/fusion/rig_findings.h"
#include "core/geo/rig.h"
#include "core/log/rig_file.h"
#include "tools/calibrate/calibration.h"
#include "tools/wayfix/check_before_run.h"
#include "tools/wayfix/open_log.h"
#include "tools/wayfix/output/progress.h"
#include "tools/wayfix/output/rig_output.h"

namespace wayfix::cli {
namespace {

using CalibrationJson = nlohmann::ordered_json;

/// An entry of a part's finding, or null if the drive gave none.
class FoundParts {
 public:
  FoundParts(const calibrate::Calibration& calibration, uint32_t lidar)
      : findings_(calibration.findings), lidar_(lidar) {}

  CalibrationJson Sigma(std::string_view part, int index = 0) const {
    const v1::RigFinding* finding = Find(part);
    return finding != nullptr ? CalibrationJson(finding->sigma(index)) : CalibrationJson();
  }

  CalibrationJson Estimate(std::string_view part, int index = 0) const {
    const v1::RigFinding* finding = Find(part);
    return finding != nullptr ? CalibrationJson(finding->estimate(index)) : CalibrationJson();
  }

 private:
  const v1::RigFinding* Find(std::string_view part) const {
    const auto found = std::ranges::find_if(findings_, [&](const v1::RigFinding& finding) {
      return finding.part() == part && finding.lidar() == lidar_;
    });
    return found == findings_.end() ? nullptr : &*found;
  }

  const std::vector<v1::RigFinding>& findings_;
  uint32_t lidar_;
};

void AddLidarJson(const v1::Lidar& lidar, const FoundParts& parts, CalibrationJson& json) {
  const v1::Vector3& position_m = lidar.t_body_lidar().translation_m();
  const v1::Quaternion& rotation = lidar.t_body_lidar().rotation();
  json["lidar_clock_offset_s"] = lidar.clock_offset_s();
  json["lidar_clock_offset_sigma_s"] = parts.Sigma("lidar_clock");
  json["lidar_position_m"] = {position_m.x(), position_m.y(), position_m.z()};
  json["lidar_rotation_xyzw"] = {rotation.x(), rotation.y(), rotation.z(), rotation.w()};
  json["lidar_turn_deg"] = {parts.Estimate("lidar_tilt"), parts.Estimate("lidar_tilt", 1),
                            parts.Estimate("lidar_yaw")};
  json["lidar_turn_sigma_deg"] = {parts.Sigma("lidar_tilt"), parts.Sigma("lidar_tilt", 1),
                                  parts.Sigma("lidar_yaw")};
}

void PrintCalibrationJson(const calibrate::Calibration& calibration) {
  const v1::Rig& rig = calibration.rig;
  const FoundParts parts(calibration, 0);
  std::vector<v1::Lidar> lidars = LidarsOf(rig);
  if (lidars.empty()) lidars.emplace_back();
  CalibrationJson json;
  AddLidarJson(lidars[0], parts, json);
  json["imu_clock_offset_s"] = rig.imu_clock_offset_s();
  json["imu_clock_offset_sigma_s"] = parts.Sigma("imu_clock");
  const v1::Vector3& antenna_m = rig.antenna_position_m();
  json["antenna_position_m"] = {antenna_m.x(), antenna_m.y(), antenna_m.z()};
  json["antenna_position_sigma_m"] = {parts.Sigma("antenna"), parts.Sigma("antenna", 1),
                                      parts.Sigma("antenna_height")};
  json["imu_mounting_pitch_deg"] = rig.imu_mounting_pitch_deg();
  json["imu_mounting_pitch_sigma_deg"] = parts.Sigma("imu_pitch");
  json["imu_mounting_yaw_deg"] = rig.imu_mounting_yaw_deg();
  json["imu_mounting_yaw_sigma_deg"] = parts.Sigma("imu_yaw");
  json["more_lidars"] = CalibrationJson::array();
  for (uint32_t lidar = 1; lidar < lidars.size(); ++lidar) {
    AddLidarJson(lidars[lidar], {calibration, lidar}, json["more_lidars"].emplace_back());
  }
  json["clock"] = calibration.is_on_lidars_clock ? "lidar" : "receiver";
  json["settled"] = calibration.has_settled;
  json["not_shown"] = CalibrationJson::array();
  for (const v1::RigFinding& finding : calibration.findings) {
    if (IsShown(finding)) continue;
    json["not_shown"].push_back({{"part", finding.part()},
                                 {"lidar", finding.lidar()},
                                 {"manoeuvre", ManoeuvreToShow(finding)}});
  }
  json["parts"] = FindingsAsJson(calibration.findings);
  fmt::print("{}\n", json.dump(2));
}

void PrintCalibrationTable(const std::string& path, const calibrate::Calibration& calibration) {
  fmt::print("{}: from {} passes over the drive\n", path, calibration.passes);
  PrintRigTable(calibration.findings);
  if (calibration.is_on_lidars_clock) {
    fmt::print("The drive did not show the receiver's clock, so the LiDAR's is taken as right.\n");
  }
  for (const v1::RigFinding& finding : calibration.findings) {
    if (IsShown(finding)) continue;
    const bool is_rough = finding.verdict() == v1::RigFinding::CONTRADICTS;
    fmt::print("The drive {} {}: {}.\n", is_rough ? "showed only roughly" : "could not show",
               PartInWords(finding), ManoeuvreToShow(finding));
  }
}

}  // namespace

void Calibrate(const CalibrateArguments& arguments) {
  RefuseToOverwrite({arguments.log, arguments.rig}, arguments.output);
  const LocalizerSetup setup{.configuration = LoadConfiguration(arguments.config),
                             .map = arguments.map,
                             .backend = arguments.backend,
                             .tell = PrintNote,
                             .hint = ToHint(arguments.near)};
  LogReader log = OpenLog(arguments.log);
  const v1::Rig given = arguments.rig.empty() ? log.rig() : ReadRig(arguments.rig);
  OutputFile file(arguments.output);
  CheckBeforeRun(
      log,
      {.kinds = {v1::Frame::kImu, v1::Frame::kSweep, v1::Frame::kGnssFix, v1::Frame::kGnssRaw}},
      arguments.map, /*force=*/!arguments.rig.empty());

  std::optional<Progress> progress;
  int shown_pass = 0;
  const calibrate::Calibration calibration =
      calibrate::Calibrate(log, given, setup, [&](int pass, double share) {
        if (std::exchange(shown_pass, pass) != pass) progress.emplace(fmt::format("pass {}", pass));
        progress.value().Update(share);
      });
  progress.reset();
  CheckRig(calibration.rig);
  std::string text;
  google::protobuf::TextFormat::PrintToString(calibration.rig, &text);
  file.Write("# A wayfix.v1.Rig, from `wayfix calibrate`.\n" + text);
  file.Commit();
  if (!calibration.has_settled) {
    spdlog::warn("the estimates still moved in the last pass, so their sigmas may be too narrow");
  }
  if (arguments.json) {
    PrintCalibrationJson(calibration);
  } else {
    PrintCalibrationTable(arguments.output, calibration);
  }
}

}  // namespace wayfix::cli
