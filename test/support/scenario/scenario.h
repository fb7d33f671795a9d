#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "core/fusion/localizer.h"
#include "test/support/scenario/true_motion.h"

namespace wayfix::test {

/// An estimate beside the truth.
struct ScoredEstimate {
  double time_s = 0;
  v1::Estimate estimate;
  double error_m = 0;
  double height_error_m = 0;
  double heading_error_deg = 0;
  /// Horizontal, per degree of freedom.
  double nees = 0;
};

struct ScenarioRun {
  /// Those that have a pose.
  std::vector<ScoredEstimate> estimates;
  /// The reason of the last estimate that had none.
  std::string waited_for;
  LocalizerCounts counts;
  std::vector<RtkReport> rtk;
  std::vector<v1::RigFinding> rig;
  /// What the matcher was given.
  std::vector<std::pair<double, Motion>> priors;

  /// The first estimate from `time_s` on.
  const ScoredEstimate& At(double time_s) const;
  double MaxError(double from_s = 0) const;
  double MaxErrorWhileGood() const;
  double ShareInsideBound() const;
  double MeanNees() const;
  uint64_t Count(Sensor sensor, Outcome outcome) const;
  const v1::RigFinding& Finding(std::string_view part, uint32_t lidar = 0) const;
};

/// A sensor's fault over time: how far east and up its word is off, or nothing if it is silent.
using Fault = std::function<std::optional<Eigen::Vector2d>(double time_s)>;

Fault Offset(double from_s, double to_s, double east_m, double up_m = 0);
Fault Silence(double from_s, double to_s);

/// For Scenario::restate: the rig says that it is exact.
void StateExactness(v1::Rig& rig);

/// A simulated drive with noisy, late sensors. The matcher is a stand-in that answers with the
/// truth and noise, wherever its prior is.
struct Scenario {
  TrueMotion motion;
  double duration_s = 20;
  unsigned seed = 1;
  FusionOptions options;
  bool start_given = true;

  double imu_hz = 50;
  v1::ImuModel::Grade imu_grade = v1::ImuModel::TACTICAL;
  /// White vibration on each sample, as a share of SamplingOptions' figures.
  double vibration_share = 0;

  bool lidar = true;
  Fault lidar_fault;
  /// If set, it may change each match, knowing the prior.
  std::function<void(const Motion& prior, MatchResult& match)> change_match;

  bool gnss = true;
  v1::GnssFix::Quality gnss_quality = v1::GnssFix::RTK_FIXED;
  double gnss_sigma_m = 0.03;
  bool gnss_velocity = false;
  Fault gnss_fault;

  bool wheel = false;
  double wheel_scale = 1;

  /// How the rig differs from what it states.
  double lidar_late_s = 0;
  double imu_late_s = 0;
  Eigen::Vector3d lidar_turn_rad = Eigen::Vector3d::Zero();
  Eigen::Vector3d antenna_error_m = Eigen::Vector3d::Zero();
  /// If set, it may change what the rig states.
  std::function<void(v1::Rig&)> restate;
  StartHint hint;

  v1::Rig Rig() const;
  /// In the order of their arrival.
  std::vector<v1::Frame> Frames() const;
  ScenarioRun Run() const { return Run(Frames()); }
  ScenarioRun Run(const std::vector<v1::Frame>& frames) const;
  /// With reference poses at 10 Hz.
  void WriteLog(const std::filesystem::path& path) const;
};

int64_t ArrivalOf(const v1::Frame& frame);

}  // namespace wayfix::test
