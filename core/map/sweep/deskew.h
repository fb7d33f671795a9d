#pragma once

#include <cmath>

#include "core/map/sweep/cell.h"
#include "core/map/sweep/host_device.h"
#include "core/map/sweep/sweep_view.h"

namespace wayfix {

struct Float3 {
  float x;
  float y;
  float z;
};

WAYFIX_HOST_DEVICE inline Float3 operator+(Float3 left, Float3 right) {
  return {left.x + right.x, left.y + right.y, left.z + right.z};
}

WAYFIX_HOST_DEVICE inline Float3 operator-(Float3 left, Float3 right) {
  return {left.x - right.x, left.y - right.y, left.z - right.z};
}

WAYFIX_HOST_DEVICE inline Float3 operator*(float factor, Float3 vector) {
  return {factor * vector.x, factor * vector.y, factor * vector.z};
}

WAYFIX_HOST_DEVICE inline float Dot(Float3 left, Float3 right) {
  return left.x * right.x + left.y * right.y + left.z * right.z;
}

WAYFIX_HOST_DEVICE inline Float3 Cross(Float3 left, Float3 right) {
  return {left.y * right.z - left.z * right.y, left.z * right.x - left.x * right.z,
          left.x * right.y - left.y * right.x};
}

/// Takes a sweep's points to the local frame: grid east, grid north and up, from the body's origin
/// at the sweep's time. Floats are safe there, as they would not be in world coordinates.
struct Deskew {
  /// The LiDAR's axes and origin in the local frame.
  Float3 x_axis;
  Float3 y_axis;
  Float3 z_axis;
  Float3 origin_m;
  /// The body's motion, taken as constant over the sweep.
  Float3 velocity_mps;
  Float3 angular_rate_radps;
  Float3 body_up;

  float intensity_scale;
  float min_range_m;   ///< From the LiDAR.
  float max_range_m;   ///< From the body's origin.
  float max_height_m;  ///< Along `body_up`, so that a slope ahead is not cut off.
};

struct LocalPoint {
  enum Kind { kKept, kOutOfRange, kInvalid };

  Kind kind;
  Float3 position_m;
  float intensity;
};

WAYFIX_HOST_DEVICE inline LocalPoint DeskewPoint(const SweepView& sweep, size_t index,
                                                 const Deskew& deskew) {
  const Float3 raw{sweep.x_m[index], sweep.y_m[index], sweep.z_m[index]};
  const float intensity = sweep.intensity[index];
  const float time_s = sweep.time_offset_s != nullptr ? sweep.time_offset_s[index] : 0;
  // Zero times a value is zero unless the value is NaN or infinite.
  if (0 * raw.x + 0 * raw.y + 0 * raw.z + 0 * intensity + 0 * time_s != 0) {
    return {LocalPoint::kInvalid, {}, 0};
  }

  // A constant twist to second order: within 3 mm at 50 m, after 0.1 s at 40 degrees a second.
  const Float3 rigid =
      raw.x * deskew.x_axis + raw.y * deskew.y_axis + raw.z * deskew.z_axis + deskew.origin_m;
  const Float3 velocity = Cross(deskew.angular_rate_radps, rigid) + deskew.velocity_mps;
  const Float3 acceleration = Cross(deskew.angular_rate_radps, velocity);
  const Float3 position = rigid + time_s * (velocity + 0.5F * time_s * acceleration);

  const bool kept = Dot(raw, raw) >= Square(deskew.min_range_m) &&
                    Dot(position, position) <= Square(deskew.max_range_m) &&
                    Dot(position, deskew.body_up) <= deskew.max_height_m;
  return {kept ? LocalPoint::kKept : LocalPoint::kOutOfRange, position,
          Bounded(intensity * deskew.intensity_scale, 0.0F, kFullIntensity)};
}

}  // namespace wayfix
