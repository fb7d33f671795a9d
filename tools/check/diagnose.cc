#include "tools/check/diagnose.h"

#include <fmt/format.h>

#include <cmath>

#include "core/geo/angle.h"
#include "tools/check/checks.h"

namespace wayfix::check {

Eigen::Vector3d MeanForce(const Survey& survey) {
  // A few wild samples must not sway it.
  constexpr double kWildRatio = 5;
  Thinned<double> sizes;
  for (const ImuMean& mean : survey.imu) sizes.Add(mean.force.norm());
  const double limit = kWildRatio * Quantile(sizes.items(), 0.9);
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  double count = 0;
  for (const ImuMean& mean : survey.imu) {
    if (mean.force.norm() > limit) continue;
    sum += mean.force;
    ++count;
  }
  return sum / std::max(count, 1.0);
}

Eigen::Vector3d MeanUp(const Survey& survey) {
  constexpr double kUprightDeg = 45;
  const Eigen::Vector3d force = MeanForce(survey);
  const bool is_upright =
      force.norm() > 0 && DegreesBetween(force, Eigen::Vector3d::UnitZ()) < kUprightDeg;
  return is_upright ? force.normalized() : Eigen::Vector3d::UnitZ();
}

double DegreesBetween(const Eigen::Vector3d& one, const Eigen::Vector3d& other) {
  return Degrees(std::atan2(one.cross(other).norm(), one.dot(other)));
}

namespace {

Report DiagnoseWithOneLidar(const Survey& survey, size_t lidar, const MapProbe* map) {
  Inquiry inquiry{.survey = survey, .lidar = lidar};
  double wheel_sum_mps = 0;
  for (const WheelSample& sample : survey.wheel) wheel_sum_mps += sample.speed_mps;
  if (wheel_sum_mps < 0) inquiry.direction = -1;
  if (!survey.imu.empty()) inquiry.witnesses[kImu] = ImuWitness(survey.imu);
  if (!survey.wheel.empty()) inquiry.witnesses[kWheel] = WheelWitness(survey.wheel);
  if (survey.rig.body_height_case() == v1::Rig::kBodyHeightM) {
    inquiry.body_height_m = survey.rig.body_height_m();
  }

  CheckChannels(inquiry);
  CheckTracksMove(inquiry);
  CheckReferenceAttitude(inquiry);
  CheckLidarMount(inquiry);
  CheckClocks(inquiry);
  CheckImu(inquiry);
  CheckPlaces(inquiry, map);
  CheckSkew(inquiry, map);
  for (const Channel channel : kChannels) {
    if (!survey.cut_short[channel]) continue;
    inquiry.Omit(fmt::format("later_motion.{}", Name(channel)),
                 channel == kLidar ? "only the first minutes of driving are followed in the sweeps"
                                   : "only about the first hour is compared with other channels");
  }

  return std::move(inquiry.report);
}

/// As if a further LiDAR were the log's only one.
Survey SurveyOfLidar(Survey survey, size_t lidar) {
  const v1::Lidar own = LidarsOf(survey.rig)[lidar];
  *survey.rig.mutable_t_body_lidar() = own.t_body_lidar();
  survey.rig.set_intensity_full_scale(own.intensity_full_scale());
  survey.channels[kLidar] = survey.more_lidars[lidar - 1].channel;
  survey.lidar = survey.more_lidars[lidar - 1].lidar;
  return survey;
}

void AddFurtherLidar(const Survey& survey, size_t lidar, const MapProbe* map, Report& report) {
  const std::string name = NameOfLidar(lidar);
  report.more_lidars.push_back(survey.more_lidars[lidar - 1].channel);
  if (report.more_lidars.back().count == 0) {
    report.omitted.push_back({name, "no sweeps"});
    return;
  }
  Report own = DiagnoseWithOneLidar(SurveyOfLidar(survey, lidar), lidar, map);
  for (Finding& finding : own.findings) {
    if (finding.channel != kLidar) continue;
    finding.lidar = lidar;
    // The other LiDARs can carry a run.
    finding.severity = std::min(finding.severity, Severity::kError);
    // The other options would change the first LiDAR.
    const auto is_for_others = [](const Change& change) {
      return change.option != "--time-points";
    };
    if (std::erase_if(finding.repair, is_for_others) > 0) {
      finding.remedy += " For this LiDAR, do so in the import, or in a --rig for `wayfix repair`.";
    }
    report.findings.push_back(std::move(finding));
  }
  const auto is_of_lidar = [](const std::string& check) {
    return check.find(Name(kLidar)) != std::string::npos;
  };
  for (const std::string& check : own.passed) {
    if (is_of_lidar(check)) report.passed.push_back(fmt::format("{}.{}", name, check));
  }
  for (const auto& [check, reason] : own.omitted) {
    if (is_of_lidar(check)) report.omitted.push_back({fmt::format("{}.{}", name, check), reason});
  }
}

}  // namespace

Report Diagnose(const Survey& survey, const MapProbe* map) {
  Report report = DiagnoseWithOneLidar(survey, 0, map);
  for (size_t lidar = 1; lidar <= survey.more_lidars.size(); ++lidar) {
    AddFurtherLidar(survey, lidar, map, report);
  }
  std::vector<Finding> findings;
  for (const Severity severity : {Severity::kFatal, Severity::kError, Severity::kWarning}) {
    for (const Finding& finding : report.findings) {
      if (finding.severity == severity) findings.push_back(finding);
    }
  }
  report.findings = std::move(findings);
  return report;
}

std::vector<Change> AllRepairs(const Report& report) {
  std::vector<Change> changes;
  for (const Finding& finding : report.findings) {
    changes.insert(changes.end(), finding.repair.begin(), finding.repair.end());
  }
  return changes;
}

}  // namespace wayfix::check
