#pragma once

#include <array>
#include <string_view>

// The files in the folder of a run.

namespace wayfix::eval {

constexpr int kRunFormatVersion = 1;

constexpr std::string_view kTrajectoryFile = "trajectory.csv";
constexpr std::string_view kTumFile = "trajectory.tum";
constexpr std::string_view kSweepsFile = "sweeps.csv";
constexpr std::string_view kRtkFile = "rtk.csv";
constexpr std::string_view kSummaryFile = "summary.json";
constexpr std::string_view kConfigFile = "config.txtpb";
inline constexpr std::array kRunFiles{kTrajectoryFile, kTumFile,     kSweepsFile,
                                      kRtkFile,        kSummaryFile, kConfigFile};

/// The values of the trajectory's status column.
inline constexpr std::array<std::string_view, 4> kStatusNames{"starting", "good", "degraded",
                                                              "lost"};

}  // namespace wayfix::eval
