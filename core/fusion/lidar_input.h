#pragma once

#include <optional>

#include "core/map/lidar_rig.h"
#include "core/map/sweep/sweep_view.h"
#include "wayfix/v1/rig.pb.h"
#include "wayfix/v1/sensors.pb.h"

// From the Protobuf messages to the plain types that the map builder and the matcher work on.

namespace wayfix {

/// Nothing if the rig has no LiDAR.
std::optional<LidarRig> ToLidarRig(const v1::Rig& rig);

/// Nothing if the sweep is malformed: its time is senseless, its arrays differ in length, or it
/// has too many points. The view is valid as long as `sweep` is unchanged.
std::optional<SweepView> ViewOf(const v1::Sweep& sweep);

}  // namespace wayfix
