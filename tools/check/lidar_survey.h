#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "tools/check/odometry.h"
#include "tools/check/sampling.h"

namespace wayfix::check {

/// A share of the points of a sweep that has no point times, and the motion that led up to it.
struct UntimedSweep {
  std::shared_ptr<const v1::Sweep> sweep;
  LidarStep step;
};

/// What the checks need of the sweeps. None of it depends on the rig.
struct LidarSurvey {
  /// Of the sweeps that have points.
  uint64_t sweeps = 0;
  uint64_t without_intensity = 0;
  uint64_t with_even_intensity = 0;
  /// With a point over a second from the sweep's time.
  uint64_t with_wild_times = 0;
  uint64_t without_times = 0;
  /// Some of those, from where the vehicle drove fast enough to skew them.
  Thinned<UntimedSweep, 16> untimed;
  /// For each sweep, the intensity that one point in a hundred exceeds.
  Thinned<double> bright_intensities;
  /// For each sweep that was examined, what FindRoadPlanes() gave.
  Thinned<std::vector<Plane>> roads;
  /// The sum of the directions of the examined points, each sweep counting once.
  Eigen::Vector3d view_sum = Eigen::Vector3d::Zero();
  int views = 0;
  std::vector<LidarStep> steps;
  /// Whether there were more sweeps than the motion was worked out for.
  bool steps_cut_short = false;
};

class LidarSurveyor {
 public:
  /// Returns whether the sweep is well formed, intensities aside.
  bool Add(const v1::Sweep& sweep);
  const LidarSurvey& survey() const { return survey_; }

 private:
  void AddPointValues(const v1::Sweep& sweep);
  void FollowMotion(const v1::Sweep& sweep);

  LidarSurvey survey_;
  std::optional<Patches> previous_;
  std::optional<Plane> road_;
  LidarStep last_step_;
  int examined_ = 0;
  int standing_steps_ = 0;
  int sweeps_to_skip_ = 0;
};

}  // namespace wayfix::check
