#pragma once

#include <string>
#include <string_view>

#include "core/formats/gnss/decoder.h"
#include "core/gnss/rtk_solution.h"

// The text of RTKLIB's position files, and of the table that tells what became of each epoch.
// Every string ends its last line.

namespace wayfix::gnss {

enum class Coordinates { kGeodetic, kEcef };

std::string PositionHeader(Coordinates coordinates, const StationPosition& base);
/// The solution must have a position.
std::string PositionRow(Coordinates coordinates, const RtkSolution& solution);

constexpr std::string_view kStatusHeader =
    "gps_week,gps_seconds,quality,reason,satellites,base_age_s,ratio,fixed_ambiguities,"
    "fixed_glonass_ambiguities,outliers,slips,repaired_slips,velocity_east_mps,"
    "velocity_north_mps,velocity_up_mps\n";
std::string StatusRow(const RtkSolution& solution);

}  // namespace wayfix::gnss
