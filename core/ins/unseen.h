#pragma once

#include "core/ins/state.h"

namespace wayfix::ins {

/// An antenna further ahead looks just like a body further back, and a late clock likewise. At a
/// steady speed a turned body looks like a turned LiDAR. A correction of the state would pass for
/// the manoeuvre that tells them apart, and the filter would grow sure of what it cannot see. So
/// the errors that were unseen `before` it are carried over to those that are unseen after it.
void KeepUnseen(const NavState& before, FilterState& state);

}  // namespace wayfix::ins
