#pragma once

#include <string>
#include <string_view>

#include "core/fusion/health.h"
#include "core/fusion/localizer.h"

// The cells of rtk.csv and fixes.csv that follow a row's time and outcome.

namespace wayfix::cli {

// Overloads here would hide those of the library.
using wayfix::Name;

/// Lower-case names for reports, such as "float" and "base_too_old".
std::string_view Name(gnss::Quality quality);
inline std::string_view Name(gnss::NoFixReason reason) { return gnss::NameOf(reason); }

constexpr std::string_view kRtkColumns =
    "quality,reason,prior,satellites,base_age_s,ratio,fixed_ambiguities,latitude_deg,"
    "longitude_deg,height_m,sigma_east_m,sigma_north_m,correlation_east_north";
std::string RtkCells(const RtkReport& report);

constexpr std::string_view kFixColumns =
    "quality,satellites,latitude_deg,longitude_deg,height_m,sigma_east_m,sigma_north_m,"
    "correlation_east_north";
/// The cells of a `malformed` fix's position are left empty.
std::string FixCells(const v1::GnssFix& fix, bool malformed);

}  // namespace wayfix::cli
