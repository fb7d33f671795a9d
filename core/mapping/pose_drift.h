#pragma once

#include <filesystem>
#include <optional>

#include "core/map/placement.h"
#include "core/mapping/posed_sweeps.h"

namespace wayfix {

/// Measures how a log's own poses drift against its sweeps. Poses that wander slowly blur a map,
/// though each sweep fits it well: what was seen ahead and what was seen behind lie apart.
///
/// Each block of the log's sweeps has one figure, whichever of them a build takes. So the parts of
/// a map still add up exactly.
class PoseDrift {
 public:
  PoseDrift(std::filesystem::path log, const PointOptions& points)
      : log_(std::move(log)), points_(points) {}

  /// The blur that they give a map at a round of sweeps, by the first LiDAR. Ask in order.
  float BlurAt(uint64_t sweep);

 private:
  float MeasureBlock(uint64_t first, uint64_t end);

  std::filesystem::path log_;
  PointOptions points_;
  std::optional<PosedSweeps> sweeps_;
  bool has_sweep_ = false;
  uint64_t measured_until_ = 0;
  float blur_m_ = 0;
};

}  // namespace wayfix
