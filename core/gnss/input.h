#pragma once

#include <optional>

#include "core/gnss/record.h"
#include "core/gnss/rtk_engine.h"

namespace wayfix::gnss {

/// A record on its way to the engine.
struct Input {
  Record record;
  /// Whether an epoch is the rover's, not the base's.
  bool from_rover = false;
  /// When it was at hand.
  GpsTime arrival;
};

/// Hands the input to the engine. A rover's epoch yields a solution.
std::optional<RtkSolution> Feed(RtkEngine& engine, const Input& input,
                                const std::optional<PositionPrior>& prior = std::nullopt);

}  // namespace wayfix::gnss
