#pragma once

#include <cstddef>

namespace wayfix {

/// One turn of a LiDAR, as parallel arrays that the caller owns. Each point is in the LiDAR's
/// frame at the instant it was measured. C++17, since CUDA code includes it.
struct SweepView {
  /// Over ten times what a 128-beam scanner gives.
  static constexpr size_t kMaxPoints = size_t{1} << 22;

  size_t size = 0;
  const float* x_m = nullptr;
  const float* y_m = nullptr;
  const float* z_m = nullptr;
  const float* intensity = nullptr;
  /// Each point's time minus the sweep's. Null if the points are already de-skewed.
  const float* time_offset_s = nullptr;
};

}  // namespace wayfix
