#pragma once

#include <array>
#include <optional>

#include "core/ins/filter.h"

namespace wayfix::ins {

/// The sensors that correct the INS. When both insist, the LiDAR wins: a vehicle steers by its map.
enum class Aid { kLidar, kGnss };

enum class GateVerdict {
  kUsed,
  kUsedHorizontally,  ///< Its height or tilt was refused.
  kOutlier,
  kReset,          ///< It was locked out, and the filter gave in to it.
  kVerticalReset,  ///< The same, for its height and tilt alone.
};

struct GateResult {
  GateVerdict verdict = GateVerdict::kOutlier;
  /// NormalizedInnovation() of the horizontal rows.
  double innovation = 0;
};

/// What the gate remembers of the horizontal or the vertical rows of one sensor.
struct Record {
  std::optional<Time> last_used;
  /// Refusals since then.
  int refusals = 0;
  Time last_refusal;
  /// The rows that were refused last.
  Observation::Vector residual = Observation::Vector::Zero();
  /// The horizontal standard deviation that came with them.
  double sigma_m = 0;
  /// The latest run of refusals that agree with each other.
  int agreeing = 0;
  Time agreeing_since;
  /// Set if the refusals began with a leap away from a state that the sensor had just borne out.
  std::optional<Eigen::Vector2d> jump_m;
};

/// The outlier test and its memory. It is part of the state that is run again for a late
/// measurement, so its decisions do not depend on the order of arrival.
class Gate {
 public:
  /// Tests the observation, and updates `state` with the rows that pass.
  GateResult Apply(const GateOptions& options, const ImuNoise& imu, Aid aid,
                   const Observation& observation, FilterState& state);

  const Record& horizontal(Aid aid) const { return horizontal_[static_cast<size_t>(aid)]; }

 private:
  std::array<Record, 2> horizontal_;
  std::array<Record, 2> vertical_;
};

/// Whether the sensor was used lately, and has not been refused since.
bool Vouches(const GateOptions& options, const Record& record, Time now);

/// The plain test, with no way back: updates `state` with all rows or with none.
GateResult UpdateIfLikely(const GateOptions& options, Observation observation, FilterState& state,
                          Scope scope = Scope::kAll);

/// The chi-square value that is as unlikely as a normal variable `sigmas` above its mean.
double ChiSquareLimit(int degrees_of_freedom, double sigmas);

}  // namespace wayfix::ins
