#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "wayfix/v1/sensors.pb.h"

namespace wayfix::check {

/// How a LiDAR turns, which tells each point's time from its azimuth.
struct TurnTiming {
  /// Seen from the LiDAR's z axis.
  bool is_clockwise = true;
  double period_s = 0;
  /// Where a turn starts, counter-clockwise from x. If absent, at its first point.
  std::optional<double> seam_deg;
  /// From the middle of the turn to the sweep's stamp.
  double stamp_s = 0;
};

/// From such as "clockwise,0.1,180,end". Throws an Error if it is senseless.
TurnTiming ParseTurnTiming(std::string_view text);
std::string Format(const TurnTiming& timing);

/// "start", "middle" or "end", if the stamp is just there.
std::optional<std::string_view> NameOfStamp(const TurnTiming& timing);

/// Gives the points times, and the sweep that of its middle. One that has them stays as it is.
void TimeByAzimuth(const TurnTiming& timing, v1::Sweep& sweep);

}  // namespace wayfix::check
