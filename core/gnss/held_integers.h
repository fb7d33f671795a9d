#pragma once

#include <vector>

#include "core/gnss/double_difference.h"

// Integers that have come out the same for a while are held: later epochs take them as given, so
// that they vouch for new signals. They never enter the float filter. That stays an independent
// witness, which can overturn a wrong hold.

namespace wayfix::gnss {

/// Notes the integers that this epoch's fix rests on, and holds those that have lasted.
void Confirm(const std::vector<DoubleDifference>& integers, GpsTime time, double hold_after_s,
             std::vector<Track>& tracks);

/// Tests the held integers against the float solution. One that has strayed starts afresh. If many
/// have, or if other integers fit clearly better, all are let go.
void ReviewHeld(const Differences& now, const RtkOptions& options, FloatFilter& filter);

}  // namespace wayfix::gnss
