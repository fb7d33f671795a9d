#pragma once

#include <map>
#include <optional>
#include <string>

#include "core/formats/import/local_pose.h"
#include "core/formats/ros/messages.h"

namespace wayfix::importer {

/// Follows one frame's pose through a bag's transforms, as from map over odom to base_link.
class TransformChain {
 public:
  explicit TransformChain(std::string frame = "") : frame_(std::move(frame)) {}

  void AddStatic(const ros::PoseMessage& transform) { Note(transform, /*is_static=*/true); }

  /// Gives a pose for each transform of the moving link that is nearest to the frame. The others
  /// count as they last were. The pose is in the frame "map", or else in the topmost.
  std::optional<ros::PoseMessage> Add(const ros::PoseMessage& transform);

 private:
  struct Link {
    std::string parent;
    Eigen::Isometry3d T_parent_child;
    bool is_static = false;
    bool has_moved = false;
  };

  void Note(const ros::PoseMessage& transform, bool is_static);

  std::string frame_;
  std::map<std::string, Link> links_;  ///< By their children.
};

}  // namespace wayfix::importer
