#pragma once

#include <vector>

#include "core/formats/import/local_pose.h"
#include "core/formats/import/pcd_folder.h"
#include "core/formats/pcd/points.h"

namespace wayfix::importer {

/// Reads a folder's clouds into the LiDAR's frame. A SLAM often saves them in its world's frame.
class ScanReader {
 public:
  /// `poses` are the LiDAR's, on the files' clock. Unless the source says which frame the points
  /// are in, they tell. Throws an Error if the points are in the world's frame and there are none.
  ScanReader(const PcdSource& source, const std::vector<PcdFile>& files,
             std::vector<LocalPose> poses, Remarks& remarks);

  /// Throws an Error if the file is damaged, or needs a pose and has none.
  cloud::Points Read(const PcdFile& file) const;

  bool is_in_world() const { return is_in_world_; }

 private:
  /// Null if none is of its time.
  const LocalPose* PoseOf(const PcdFile& file) const;
  bool LieAroundTheirPoses(const std::vector<PcdFile>& files) const;

  std::string intensity_field_;
  std::vector<LocalPose> poses_;
  bool is_in_world_ = false;
};

}  // namespace wayfix::importer
