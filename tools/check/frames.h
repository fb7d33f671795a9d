#pragma once

#include <array>

#include "tools/check/channel.h"
#include "wayfix/v1/frame.pb.h"

// Between a log's frames and the channels.

namespace wayfix::check {

/// By channel. The reference is no frame.
constexpr std::array<v1::Frame::ContentCase, 5> kFrameKinds{
    v1::Frame::kImu, v1::Frame::kSweep, v1::Frame::kGnssFix, v1::Frame::kGnssRaw,
    v1::Frame::kWheelSpeed};

/// Calls `visit` with the frame's channel and its content, which has the two times.
template <typename Visitor>
void VisitContent(v1::Frame& frame, const Visitor& visit) {
  if (frame.has_imu()) visit(kImu, *frame.mutable_imu());
  if (frame.has_sweep()) visit(kLidar, *frame.mutable_sweep());
  if (frame.has_gnss_fix()) visit(kFixes, *frame.mutable_gnss_fix());
  if (frame.has_gnss_raw()) visit(kRaw, *frame.mutable_gnss_raw());
  if (frame.has_wheel_speed()) visit(kWheel, *frame.mutable_wheel_speed());
}

}  // namespace wayfix::check
