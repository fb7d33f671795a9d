#pragma once

// The offsets that a rig states for its sensors' clocks.

#include "wayfix/v1/frame.pb.h"

namespace wayfix {

bool HasClockOffsets(const v1::Rig& rig);

/// Puts a sweep or an IMU sample on the receiver's clock. Its arrival moves only if it would come
/// before its time, and a senseless time stays.
void AddClockOffset(const v1::Rig& rig, v1::Frame& frame);

/// For frames that have had them added.
void ClearClockOffsets(v1::Rig& rig);

}  // namespace wayfix
