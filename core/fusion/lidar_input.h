#pragma once

#include <array>
#include <optional>
#include <vector>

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

/// Shows the sweeps of all a rig's LiDARs in the frame and on the intensity scale of the first, so
/// that one LidarRig serves for all.
class SweepViewer {
 public:
  explicit SweepViewer(const v1::Rig& rig);

  /// As ViewOf(), and nothing for a LiDAR that the rig lacks. The view lasts until the next call.
  std::optional<SweepView> View(const v1::Sweep& sweep);

 private:
  std::vector<v1::Lidar> lidars_;
  std::array<std::vector<float>, 4> columns_;
};

}  // namespace wayfix
