#pragma once

#include <vector>

#include "core/formats/import/alignment.h"
#include "core/geo/trajectory.h"
#include "core/log/log_writer.h"

namespace wayfix::importer {

/// Turns the body's poses in a recording's own frame into a log's reference poses.
class Reference {
 public:
  /// Throws an Error if the options are senseless.
  Reference(const WorldOptions& options, const Eigen::Vector3d& antenna_m);

  /// In any order. Throws an Error if the pose cannot be where the options say.
  void AddPose(const LocalPose& pose);
  void AddFix(const v1::GnssFix& fix);

  /// Places the poses, checks them, and writes them with the velocities that their path implies.
  Trajectory Write(LogWriter& writer, Remarks& remarks);

 private:
  void CheckUpright() const;
  void CompareWithFixes(const Trajectory& trajectory, Remarks& remarks) const;

  bool is_wanted_;
  bool is_local_;
  double origin_sigma_m_;
  std::optional<WorldFrame> stated_frame_;
  Eigen::Vector3d antenna_m_;
  std::vector<LocalPose> poses_;
  std::vector<PlacedFix> fixes_;
};

}  // namespace wayfix::importer
