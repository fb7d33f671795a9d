#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/geo/pose.h"
#include "core/geo/time.h"

// How wayfix's tables write a time and a pose.

namespace wayfix {

/// Unix seconds with all nine decimals. `time` is not before 1970.
std::string FormatUnixSeconds(Time time);

constexpr std::string_view kPoseColumns =
    "latitude_deg,longitude_deg,height_m,roll_deg,pitch_deg,heading_deg";

/// In a local frame the latitude and the longitude are empty.
std::string PoseCells(const Pose& pose, bool is_local);

class NamedColumns;

/// The inverse for the place, from x_m and y_m where the latitude is empty. Nothing if those are
/// too.
std::optional<Geodetic> PlaceInRow(const NamedColumns& row);

}  // namespace wayfix
