#include "core/formats/import/transform_chain.h"

namespace wayfix::importer {

void TransformChain::Note(const ros::PoseMessage& transform, bool is_static) {
  constexpr size_t kMaxLinks = 10'000;
  const std::optional<Eigen::Isometry3d> T_parent_child =
      RigidTransform(transform.translation_m, transform.rotation_xyzw);
  const auto known = links_.find(transform.child_frame);
  const bool is_known = known != links_.end();
  if (!T_parent_child || (is_known ? known->second.is_static : links_.size() == kMaxLinks)) return;
  const bool has_moved = is_known && (known->second.has_moved ||
                                      !known->second.T_parent_child.isApprox(*T_parent_child));
  links_.insert_or_assign(transform.child_frame,
                          Link{transform.header.frame, *T_parent_child, is_static, has_moved});
}

std::optional<ros::PoseMessage> TransformChain::Add(const ros::PoseMessage& transform) {
  constexpr int kMaxDepth = 32;
  Note(transform, /*is_static=*/false);
  Eigen::Isometry3d T_top_frame = Eigen::Isometry3d::Identity();
  std::string top = frame_;
  // Until the vehicle drives, no link has moved.
  std::optional<std::string> nearest;
  bool nearest_has_moved = false;
  for (int depth = 0; depth < kMaxDepth && top != "map" && links_.contains(top); ++depth) {
    const Link& link = links_.at(top);
    if (!link.is_static && (!nearest || (link.has_moved && !nearest_has_moved))) {
      nearest = top;
      nearest_has_moved = link.has_moved;
    }
    T_top_frame = link.T_parent_child * T_top_frame;
    top = link.parent;
  }
  if (nearest != transform.child_frame) return std::nullopt;
  const Eigen::Vector3d place_m = T_top_frame.translation();
  const Eigen::Quaterniond turn(T_top_frame.linear());
  return ros::PoseMessage{{.stamp = transform.header.stamp, .frame = top},
                          frame_,
                          {place_m.x(), place_m.y(), place_m.z()},
                          {turn.x(), turn.y(), turn.z(), turn.w()}};
}

}  // namespace wayfix::importer
