#pragma once

#include <array>
#include <string_view>

// The files in the folder of a run.

namespace wayfix::eval {

constexpr int kRunFormatVersion = 3;

constexpr std::string_view kTrajectoryFile = "trajectory.csv";
constexpr std::string_view kTumFile = "trajectory.tum";
constexpr std::string_view kSweepsFile = "sweeps.csv";
constexpr std::string_view kRtkFile = "rtk.csv";
constexpr std::string_view kFixesFile = "fixes.csv";
constexpr std::string_view kBeliefsFile = "beliefs.bin";
constexpr std::string_view kTimingsFile = "timings.json";
constexpr std::string_view kSummaryFile = "summary.json";
constexpr std::string_view kConfigFile = "config.txtpb";
constexpr std::string_view kReportFile = "report.html";
inline constexpr std::array kRunFiles{kTrajectoryFile, kTumFile,     kSweepsFile,  kRtkFile,
                                      kFixesFile,      kBeliefsFile, kTimingsFile, kSummaryFile,
                                      kConfigFile,     kReportFile};

/// The values of the trajectory's status column.
inline constexpr std::array<std::string_view, 4> kStatusNames{"starting", "good", "degraded",
                                                              "lost"};

}  // namespace wayfix::eval
