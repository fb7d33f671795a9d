#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "core/formats/import/local_pose.h"

// Text files of poses and of times. Every fault is an Error that names the file and the line.

namespace wayfix::importer {

struct PoseList {
  enum class Format {
    kApollo,  ///< index time x y z qx qy qz qw, and perhaps three standard deviations.
    kTum,     ///< time x y z qx qy qz qw.
    kKitti,   ///< The upper three rows of a transform. It has no times.
  };

  Format format = Format::kTum;
  /// As the file has them.
  std::vector<LocalPose> poses;
  /// Apollo's: the number of each pose's sweep.
  std::vector<uint64_t> sweep_numbers;
};

/// Tells the format from the first row.
PoseList ReadPoseList(const std::filesystem::path& path);

/// A number or one of KITTI's dates on each line.
std::vector<Time> ReadTimeList(const std::filesystem::path& path);

/// A date counts milliseconds, microseconds or nanoseconds if it is too large for seconds. Nothing
/// if the number is no time.
std::optional<Time> TimeOfNumber(long double number);

/// From the first 12 of `values`, row by row. Nothing unless its left part is a rotation.
std::optional<Eigen::Isometry3d> TransformOfRows(const std::vector<double>& values);

}  // namespace wayfix::importer
