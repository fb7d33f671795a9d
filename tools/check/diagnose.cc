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

double DegreesBetween(const Eigen::Vector3d& one, const Eigen::Vector3d& other) {
  return Degrees(std::atan2(one.cross(other).norm(), one.dot(other)));
}

Report Diagnose(const Survey& survey, const MapProbe* map) {
  Inquiry inquiry{.survey = survey};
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
  for (const Channel channel : kChannels) {
    if (!survey.cut_short[channel]) continue;
    inquiry.Omit(fmt::format("later_motion.{}", Name(channel)),
                 channel == kLidar ? "only the first minutes of driving are followed in the sweeps"
                                   : "only about the first hour is compared with other channels");
  }

  Report report = std::move(inquiry.report);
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
