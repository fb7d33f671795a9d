#include "tools/calibrate/calibration.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/fusion/frame_input.h"
#include "core/fusion/rig_findings.h"
#include "core/fusion/rig_update.h"
#include "core/geo/angle.h"
#include "core/geo/convert.h"
#include "core/geo/rig.h"
#include "core/geo/rotation.h"
#include "tools/calibrate/levelling.h"

namespace wayfix::calibrate {
namespace {

using Findings = std::vector<v1::RigFinding>;

/// With no fixes and no map any place will do, if the biases can take up the earth's turn.
InitialState StartAnywhere(LogReader& log, const Eigen::Vector3d& up, v1::Rig& rig) {
  constexpr double kEarthsTurnRadps = 2e-4;
  constexpr double kGravitySpreadMps2 = 0.05;
  const ins::ImuNoise noise = ToImuNoise(rig.imu());
  v1::ImuModel& imu = *rig.mutable_imu();
  imu.set_gyroscope_bias_sigma_radps(std::max(noise.gyroscope_bias_sigma_radps, kEarthsTurnRadps));
  imu.set_gyroscope_bias_walk(std::max(noise.gyroscope_bias_walk, kEarthsTurnRadps / 10));
  imu.set_accelerometer_bias_sigma_mps2(
      std::max(noise.accelerometer_bias_sigma_mps2, kGravitySpreadMps2));
  log.Select({.kinds = {v1::Frame::kImu}});
  v1::Frame frame;
  while (log.Next(frame) && !ToImuSample(frame.imu())) continue;
  return {
      FromUnixNanoseconds(frame.imu().time_ns()),
      {{Radians(45), 0, 0},
       FromAttitude({.roll_rad = std::atan2(-up.x(), up.z()), .pitch_rad = std::asin(up.y())})}};
}

/// A restart forgets the rig, so of a broken drive the longest stretch counts.
Findings RunPass(LogReader& log, const v1::Rig& rig, const LocalizerSetup& setup,
                 const std::function<void(double)>& on_progress) {
  constexpr uint64_t kRowsBetweenLooks = 200;
  OpenLocalizer opened(rig, setup);
  Localizer& localizer = opened.localizer();
  Findings findings;
  uint64_t rows = 0;
  uint64_t longest = 0;
  std::string reason = "it has no usable frames";
  log.Select({});
  for (v1::Frame frame; log.Next(frame);) {
    on_progress(log.share_read());
    const std::optional<v1::Estimate> estimate = localizer.Push(frame).estimate;
    if (!estimate) continue;
    reason = estimate->reason();
    rows = estimate->status() == v1::Estimate::STARTING ? 0 : rows + 1;
    if (rows <= longest) continue;
    longest = rows;
    if (rows % kRowsBetweenLooks == 0) findings = localizer.RigFindings();
  }
  if (rows == longest) findings = localizer.RigFindings();
  if (longest == 0 || findings.empty()) {
    throw Error("{}: the localizer never got under way: {}", log.path().string(), reason);
  }
  return findings;
}

/// A part that is only roughly known is still nearer than one that is surely wrong.
bool IsOfUse(const v1::RigFinding& finding) {
  return IsShown(finding) || finding.verdict() == v1::RigFinding::CONTRADICTS;
}

bool IsFirstLidarsClock(const v1::RigFinding& finding) {
  return finding.part() == "lidar_clock" && finding.lidar() == 0;
}

bool HasMoved(const v1::RigFinding& finding) {
  constexpr double kSettledSigmas = 0.7;
  for (int index = 0; index < finding.estimate_size(); ++index) {
    const double step = std::abs(finding.estimate(index) - finding.stated(index));
    if (step > kSettledSigmas * finding.sigma(index)) return true;
  }
  return false;
}

/// Findings on `rig` become ones on `given`, whose values the parts that were not shown keep.
void Restate(const v1::Rig& given, const v1::Rig& rig, const Findings& first, Findings& findings) {
  for (v1::RigFinding& finding : findings) {
    const auto earlier = std::ranges::find_if(first, [&](const v1::RigFinding& other) {
      return other.part() == finding.part() && other.lidar() == finding.lidar();
    });
    if (earlier != first.end()) *finding.mutable_stated() = earlier->stated();
    if (finding.part() == "lidar_tilt" || finding.part() == "lidar_yaw") {
      const auto rotation = [&](const v1::Rig& one) {
        return FromProto(LidarsOf(one).at(finding.lidar()).t_body_lidar().rotation());
      };
      const Eigen::Vector3d turn_deg =
          Degrees(1) * Log(rotation(rig) * rotation(given).conjugate());
      for (int index = 0; index < finding.estimate_size(); ++index) {
        finding.set_estimate(index, turn_deg[finding.part() == "lidar_yaw" ? 2 : index]);
      }
    }
    Judge(finding, 1);
  }
}

/// Writes what is of use into `rig`. `last` is the rig of the last pass.
void Adopt(const Findings& findings, v1::Rig last, v1::Rig& rig) {
  for (const v1::RigFinding& finding : findings) {
    if (!IsOfUse(finding)) continue;
    AdoptEstimate(finding, rig);
    AdoptSigma(finding, rig);
  }
  // Two turns of several degrees do not add up as vectors do, so the rotations are taken whole. But
  // a tilt that the drive has not borne out may be its braking or its slope.
  for (const v1::RigFinding& finding : findings) {
    if (finding.part() != "lidar_tilt" || !IsOfUse(finding)) continue;
    const auto lidar = static_cast<int>(finding.lidar());
    MountOf(lidar, rig) = MountOf(lidar, last);
  }
}

}  // namespace

Calibration Calibrate(LogReader& log, const v1::Rig& given, LocalizerSetup setup,
                      const std::function<void(int, double)>& on_progress) {
  constexpr int kMaxPasses = 6;
  constexpr double kExactClockS = 1e-5;
  FusionOptions& options = setup.configuration.fusion;
  const bool has_imu = log.Count(v1::Frame::kImu) > 0;
  const bool has_gnss = log.Count(v1::Frame::kGnssFix) + log.Count(v1::Frame::kGnssRaw) > 0;
  const bool has_sweeps = log.sweep_count() > 0 && given.has_t_body_lidar();
  if (setup.map.empty() ? !has_imu || (!has_gnss && !has_sweeps) : !has_sweeps) {
    throw Error(
        "{}: has too few sensors to compare; it needs an IMU with fixes or sweeps, or sweeps and "
        "--map",
        log.path().string());
  }

  Calibration result{.rig = given};
  v1::Rig rig = given;
  rig.clear_sigmas();
  for (v1::Lidar& lidar : *rig.mutable_more_lidars()) lidar.clear_sigmas();
  SetHasImu(has_imu, rig);
  SetHasImu(has_imu, result.rig);
  const Eigen::Vector3d up = MeanUp(log);
  LevelLidars(log, up, rig);
  setup.calibrates = true;
  if (setup.map.empty() && has_sweeps) options.sweeps.odometry = SweepAidOptions::Odometry::kAlways;
  if (setup.map.empty() && !has_gnss) {
    setup.initial = StartAnywhere(log, up, rig);
    options.start.given_attitude_sigma_deg = 3;
  }

  Findings first;
  while (!result.has_settled && result.passes < kMaxPasses) {
    ++result.passes;
    result.findings =
        RunPass(log, rig, setup, [&](double share) { on_progress(result.passes, share); });
    setup.tell = nullptr;
    if (first.empty()) first = result.findings;
    const auto clock = std::ranges::find_if(result.findings, IsFirstLidarsClock);
    if (result.is_on_lidars_clock) {
      if (clock != result.findings.end()) *clock = *std::ranges::find_if(first, IsFirstLidarsClock);
    } else if (clock != result.findings.end() && !IsOfUse(*clock) && result.passes == 1) {
      // The other clocks can still be set by the LiDAR's.
      result.is_on_lidars_clock = true;
      rig.mutable_sigmas()->mutable_lidar()->set_clock_s(kExactClockS);
      continue;
    }
    result.has_settled = true;
    for (const v1::RigFinding& finding : result.findings) {
      if (!IsOfUse(finding)) continue;
      if (finding.part() != "fix_offset" && HasMoved(finding)) result.has_settled = false;
      AdoptEstimate(finding, rig);
    }
  }

  Restate(given, rig, first, result.findings);
  Adopt(result.findings, std::move(rig), result.rig);
  return result;
}

}  // namespace wayfix::calibrate
