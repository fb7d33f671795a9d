#pragma once

#include <optional>
#include <vector>

#include "core/fusion/delay_buffer.h"
#include "core/fusion/lidar_input.h"
#include "core/fusion/match_doubt.h"
#include "core/fusion/odometry_input.h"
#include "core/fusion/sweep_tracker.h"

namespace wayfix {

/// Turns the sweeps of a running filter into measurements: from the prior, through the matcher, and
/// through the odometry where the map does not serve.
class SweepInput {
 public:
  /// `matcher` may be null, and else must outlive it.
  SweepInput(const FusionOptions& options, const v1::Rig& rig, SweepMatcher* matcher,
             const PointOptions& points);

  struct Result {
    std::optional<SweepReport> report;
    bool searched = false;
    /// The match, or else why there is none.
    std::optional<Measurement> match;
    Outcome lack = Outcome::kNotFused;
    std::optional<Measurement> odometry;
  };

  /// `view` is View() of `sweep`, whose time on the IMU's clock has no Obstacle() in `buffer`.
  Result Take(const v1::Sweep& sweep, const SweepView& view, const DelayBuffer& buffer);

  /// The sweep's time on the IMU's clock, as well as `state` knows it.
  static Time TimeOf(const v1::Sweep& sweep, const FusedState& state);

  std::optional<SweepView> View(const v1::Sweep& sweep) { return viewer_.View(sweep); }
  ins::SweepSource SourceOf(int lidar) const;
  SweepMatcher* matcher() const { return matcher_; }
  SweepTracker& tracker() { return tracker_; }

  /// For a filter that starts again.
  void Reset();

 private:
  void Match(const v1::Sweep& sweep, const SweepView& view, const ins::FilterState& state,
             const ins::SweepSource& source, const SweepPrior& prior, Result& result);
  /// Whether `prior` is too vague in a direction that the match claims to have measured.
  bool IsOutOfReach(const ins::PoseMeasurement& match, const ins::FilterState& prior) const;
  bool NeedsOdometry(const Result& result);

  FusionOptions options_;
  SweepViewer viewer_;
  std::vector<Eigen::Vector3d> origins_m_;
  std::array<double, kMaxLidars> offsets_s_{};
  SweepMatcher* matcher_;
  SweepTracker tracker_;
  std::optional<OdometryInput> odometry_;
  std::array<MatchDoubt, kMaxLidars> doubts_;
  int sharp_in_a_row_ = 0;
};

}  // namespace wayfix
