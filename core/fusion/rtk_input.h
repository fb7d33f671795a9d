#pragma once

#include <optional>

#include "core/fusion/delay_buffer.h"
#include "core/gnss/rtk_engine.h"
#include "wayfix/v1/gnss.pb.h"

namespace wayfix {

/// What the RTK engine was offered for a rover's epoch, and what it said.
struct RtkReport {
  std::optional<gnss::PositionPrior> prior;
  gnss::RtkSolution solution;
};

/// Runs the RTK engine on raw frames, with the INS's prediction as the prior of its ambiguity
/// search (Wan et al., "INS-aided Ambiguity Resolution").
class RtkInput {
 public:
  RtkInput(const FusionOptions& options, const gnss::RtkOptions& rtk, Eigen::Vector3d lever_arm_m);

  /// Why the engine, which has a memory, must not see the frame. Nothing if it may.
  std::optional<Outcome> Obstacle(const v1::GnssRaw& raw) const;

  /// A rover's epoch yields a report. `buffer` is empty before the start.
  std::optional<RtkReport> Feed(const v1::GnssRaw& raw, const std::optional<DelayBuffer>& buffer);

 private:
  std::optional<gnss::PositionPrior> PriorAt(Time time, const DelayBuffer& buffer) const;

  FusionOptions options_;
  Eigen::Vector3d lever_arm_m_;
  gnss::RtkEngine engine_;
  std::optional<Time> last_epoch_;
  /// The true time of the last solved epoch minus its stamp.
  Duration clock_correction_{};
};

}  // namespace wayfix
