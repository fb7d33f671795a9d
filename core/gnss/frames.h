#pragma once

#include <optional>
#include <vector>

#include "core/gnss/input.h"
#include "wayfix/v1/gnss.pb.h"
#include "wayfix/v1/sensors.pb.h"

// Between the engine's plain structs and the frames of a log.

namespace wayfix::gnss {

v1::GnssRaw ToFrame(const Input& input);

/// A frame of ephemerides holds several inputs. What has no valid name or shape is left out.
std::vector<Input> FromFrame(const v1::GnssRaw& frame);

/// Hands the frame to the engine. A rover's epoch yields a solution, whose quality may be kNone.
/// `prior` is the antenna's predicted position at that epoch.
std::optional<RtkSolution> Feed(RtkEngine& engine, const v1::GnssRaw& frame,
                                const std::optional<PositionPrior>& prior = std::nullopt);

/// The solution must have a position. Its time may differ from the epoch's by the error of the
/// receiver's clock, some milliseconds.
v1::GnssFix ToFix(const RtkSolution& solution, Time arrival);

}  // namespace wayfix::gnss
