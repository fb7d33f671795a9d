#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "core/formats/import/local_pose.h"
#include "core/formats/ros/messages.h"

namespace wayfix::importer {

/// The transforms between a bag's frames that do not change.
class TransformTree {
 public:
  /// A later one wins over an earlier one.
  enum class Origin { kMovingTopic, kStaticTopic, kUser };

  /// A bag's transform counts only as long as it has never changed, and one on a topic for moving
  /// frames only once it has been repeated.
  void Add(const ros::PoseMessage& transform, Origin origin);

  /// T_target_source, or nothing if no chain of transforms links the two.
  std::optional<Eigen::Isometry3d> Find(const std::string& target, const std::string& source) const;

  /// For a message: the frames that are linked to any other.
  std::string Describe() const;

 private:
  struct Link {
    Eigen::Isometry3d T_first_second;
    Origin origin;
    bool second_is_child = true;
    bool is_repeated = false;
    bool has_changed = false;

    bool holds() const { return !has_changed && (origin != Origin::kMovingTopic || is_repeated); }
  };

  std::optional<Eigen::Isometry3d> FindBy(Origin weakest, bool by_old_parents,
                                          const std::string& target,
                                          const std::string& source) const;

  /// Each link is here twice, once from either end.
  std::map<std::string, std::map<std::string, Link>> links_;
  size_t link_count_ = 0;
  std::set<std::string> users_children_;
};

}  // namespace wayfix::importer
