#pragma once

#include <optional>
#include <vector>

#include "core/gnss/gaussian.h"
#include "core/gnss/single_difference.h"

namespace wayfix::gnss {

/// What became of a signal's ambiguity since the previous epoch.
struct Continuity {
  /// The signal's place among the previous epoch's, if it was there.
  std::optional<size_t> previous;
  /// The whole cycles that the ambiguity has grown by. Nothing if it must start afresh.
  std::optional<double> slip_cycles;
};

/// The paper's cycle-slip detection. The change of each single difference between two epochs is
/// fitted with the rover's displacement and the clock's drift. Phases that do not fit, or that a
/// receiver flagged, get an unknown slip, which MLAMBDA resolves if it can.
class SlipDetector {
 public:
  explicit SlipDetector(const RtkOptions& options) : options_(options) {}

  /// One entry for each of `now.signals`. Appends what it finds to `slips`.
  std::vector<Continuity> Check(const Differences& now, const std::optional<Velocity>& velocity,
                                std::vector<CycleSlip>& slips) const;

  /// Makes `now` the previous epoch. `correction` is its float solution.
  void Remember(Differences now, const Gaussian& correction,
                const std::optional<Velocity>& velocity);
  void Reset() { previous_.signals.clear(); }

 private:
  struct Change;
  struct Model;

  Model BuildModel(const Differences& now, const std::vector<Continuity>& continuities,
                   const std::optional<Velocity>& velocity) const;
  void AddDisplacement(const Differences& now, const Velocity& velocity, Model& model) const;
  Gaussian FindSuspects(Model& model) const;
  void Repair(const Differences& now, Model& model, Gaussian estimate) const;
  static void SettleCommonSlip(const Differences& now, const SignalGroup& group, Model& model);

  RtkOptions options_;
  Differences previous_;  // About its solved position.
  double previous_variance_m2_ = 0;
  std::optional<Velocity> previous_velocity_;
};

}  // namespace wayfix::gnss
