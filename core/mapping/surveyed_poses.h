#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/geo/grid.h"
#include "core/geo/trajectory.h"
#include "core/map/doubt.h"

// A survey's poses.csv.

namespace wayfix {

/// A sweep's pose, as a survey found it.
struct SurveyedPose {
  Time time;
  Pose pose;
  /// Against the earth, or against the start of a local frame.
  Eigen::Vector3d sigma_enu_m = Eigen::Vector3d::Zero();
  double sigma_heading_rad = 0;
  /// Against the poses around it.
  double blur_m = 0;
  size_t log = 0;  ///< Counts the survey's logs from 0.
};

/// `poses` are in the order of their times.
void WriteSurveyedPoses(const std::filesystem::path& path, const std::vector<SurveyedPose>& poses,
                        const Grid& grid);

/// The poses of one of a survey's logs.
struct SurveyedLog {
  std::string name;
  /// A pose's `position_sigma_m` is its blur, and its `origin_sigma_m` its tie to the earth.
  Trajectory trajectory{{}};
};

struct SurveyedPoses {
  std::filesystem::path path;
  bool is_local = false;
  std::vector<SurveyedLog> logs;
};

/// Reads the file as a spreadsheet may have saved it. The logs get no names. Throws an Error that
/// names the line.
SurveyedPoses ReadSurveyedPoses(const std::filesystem::path& path);

}  // namespace wayfix
