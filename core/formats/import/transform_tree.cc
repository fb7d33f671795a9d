#include "core/formats/import/transform_tree.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <deque>
#include <utility>
#include <vector>

#include "core/base/error.h"

namespace wayfix::importer {

void TransformTree::Add(const ros::PoseMessage& transform, Origin origin) {
  constexpr size_t kMaxLinks = 10'000;
  constexpr double kSame = 1e-6;
  const std::string& parent = transform.header.frame;
  const std::string& child = transform.child_frame;
  const std::optional<Eigen::Isometry3d> T_parent_child =
      RigidTransform(transform.translation_m, transform.rotation_xyzw);
  if (!T_parent_child && origin == Origin::kUser) {
    throw Error(
        "--transform {},{}: its rotation is no unit quaternion, or its translation is "
        "senseless",
        parent, child);
  }
  // Trackers publish a frame for each object that they see.
  const bool is_known = links_.contains(parent) && links_.at(parent).contains(child);
  const bool has_room = origin == Origin::kUser || is_known || link_count_ < kMaxLinks;
  if (!T_parent_child || parent == child || !has_room) return;

  if (origin == Origin::kUser) users_children_.insert(child);
  Link link{*T_parent_child, origin};
  if (is_known) {
    const Link& old = links_.at(parent).at(child);
    if (origin < old.origin) return;
    link.is_repeated = true;
    link.has_changed = origin == old.origin && origin != Origin::kUser &&
                       (old.has_changed ||
                        (old.T_first_second.matrix() - T_parent_child->matrix()).norm() > kSame);
  } else {
    ++link_count_;
  }
  links_[parent].insert_or_assign(child, link);
  link.T_first_second = T_parent_child->inverse();
  link.second_is_child = false;
  links_[child].insert_or_assign(parent, link);
}

std::optional<Eigen::Isometry3d> TransformTree::Find(const std::string& target,
                                                     const std::string& source) const {
  // As in tf, a frame has one parent. The one that the user has replaced is the last resort.
  for (const bool by_old_parents : {false, true}) {
    for (const Origin weakest : {Origin::kUser, Origin::kStaticTopic, Origin::kMovingTopic}) {
      if (auto found = FindBy(weakest, by_old_parents, target, source)) return found;
    }
  }
  return std::nullopt;
}

/// Where the user's transforms still close a loop, the way through them is taken.
std::optional<Eigen::Isometry3d> TransformTree::FindBy(Origin weakest, bool by_old_parents,
                                                       const std::string& target,
                                                       const std::string& source) const {
  using Step = std::pair<std::string, Eigen::Isometry3d>;
  std::map<std::string, bool> is_visited;
  for (std::deque<Step> open{{target, Eigen::Isometry3d::Identity()}}; !open.empty();) {
    const auto [frame, T_target_frame] = open.front();
    open.pop_front();
    if (frame == source) return T_target_frame;
    if (std::exchange(is_visited[frame], true) || !links_.contains(frame)) continue;
    for (const auto& [next, link] : links_.at(frame)) {
      const bool is_replaced = link.origin != Origin::kUser &&
                               users_children_.contains(link.second_is_child ? next : frame);
      if (link.origin < weakest || !link.holds() || (is_replaced && !by_old_parents)) continue;
      open.emplace(link.origin == Origin::kUser ? open.begin() : open.end(), next,
                   T_target_frame * link.T_first_second);
    }
  }
  return std::nullopt;
}

std::string TransformTree::Describe() const {
  constexpr size_t kMaxListed = 20;
  std::vector<std::string> frames;
  for (const auto& [frame, links] : links_) {
    for (const auto& [other, link] : links) {
      if (link.origin != Origin::kStaticTopic || !link.has_changed) continue;
      return fmt::format("it has several different ones between {} and {}", frame, other);
    }
    const bool is_linked =
        std::ranges::any_of(links, [](const auto& entry) { return entry.second.holds(); });
    if (is_linked && frames.size() < kMaxListed) frames.push_back(frame);
  }
  if (frames.empty()) return "it has none";
  return fmt::format("it has some between {}", fmt::join(frames, ", "));
}

}  // namespace wayfix::importer
