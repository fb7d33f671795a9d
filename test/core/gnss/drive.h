#pragma once

#include <functional>
#include <vector>

#include "core/gnss/rtk_engine.h"

namespace wayfix::gnss::simulated {

/// A drive under the simulated sky, with an epoch each second. Each hook gets the second.
struct Drive {
  using Change = std::function<void(int second, Epoch&)>;

  int seconds = 12;
  RtkOptions options;
  Change rover;
  /// An epoch with no signals is lost.
  Change base;
  std::function<void(int second, RtkEngine&)> engine;
  std::function<std::optional<PositionPrior>(int second)> prior;

  std::vector<RtkSolution> Run() const;
};

/// Its distance from where the rover was at the solution's own time.
double ErrorM(const RtkSolution& solution);

/// Like "1122": the qualities in order.
std::string QualitiesOf(const std::vector<RtkSolution>& solutions);

/// The true position, moved `offset_m` along x.
PositionPrior PriorAt(int second, double offset_m, double sigma_m);

}  // namespace wayfix::gnss::simulated
