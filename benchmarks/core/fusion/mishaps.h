#pragma once

#include <string>
#include <vector>

#include "benchmarks/core/fusion/scene_map.h"

namespace wayfix::benchmarks {

/// A simulated drive, and all that is wrong with it.
struct Mishaps {
  /// Drawn from the seed alone. `share` scales the drive's length.
  Mishaps(uint64_t seed, double share);

  /// The rig as its owner states it.
  v1::Rig Misstate(v1::Rig rig) const;

  /// Stamps a frame as its driver does. Returns false if it is lost. `elapsed_s` is its true time.
  bool Spoil(double elapsed_s, v1::Frame& frame) const;

  std::string Describe() const;

  enum class Start { kFixes, kHint, kNothing };
  struct Spell {
    double from_s;
    double to_s;
  };

  sim::DriveOptions drive;
  SceneSurvey survey;
  bool has_gnss = true;
  bool has_imu = true;
  bool has_wheels = true;
  Start start = Start::kFixes;
  Eigen::Vector3d hint_error_m = Eigen::Vector3d::Zero();
  /// The computer wakes this long into the drive.
  double woken_s = 0;
  double lidar_late_s = 0;
  double imu_late_s = 0;
  Eigen::Vector3d lidar_turn_rad = Eigen::Vector3d::Zero();
  Eigen::Vector3d antenna_error_m = Eigen::Vector3d::Zero();
  std::vector<Spell> gnss_outages;
  std::vector<Spell> lidar_outages;
};

}  // namespace wayfix::benchmarks
