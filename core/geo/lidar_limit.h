#pragma once

namespace wayfix {

/// The most that a rig may have. Each takes four of the filter's states.
constexpr int kMaxLidars = 6;

}  // namespace wayfix
