#include "core/formats/import/bag_topics.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/formats/import/world_frame.h"
#include "core/formats/ros/messages.h"

namespace wayfix::importer {
namespace {

constexpr std::array<ros::Kind, kRoles> kKindOfRole{ros::Kind::kCloud, ros::Kind::kImu,
                                                    ros::Kind::kFix, ros::Kind::kPose};
constexpr std::array<const char*, kRoles> kTypesOfRole{"PointCloud2 or Livox CustomMsg", "Imu",
                                                       "NavSatFix", "Odometry or stamped poses"};

using TopicList = std::vector<const ros::Topic*>;

TopicList CandidatesFor(const ros::Bag& bag, size_t role) {
  TopicList candidates;
  for (const ros::Topic& topic : bag.topics()) {
    if (ros::KindOf(topic) == kKindOfRole[role]) candidates.push_back(&topic);
  }
  return candidates;
}

std::string DescribeTopics(const TopicList& topics) {
  std::vector<std::string> entries;
  for (const ros::Topic* topic : topics) {
    entries.push_back(fmt::format("{} ({} messages)", topic->name, topic->messages));
  }
  return entries.empty() ? "none" : fmt::format("{}", fmt::join(entries, ", "));
}

const ros::Topic* NamedTopic(const ros::Bag& bag, size_t role, const std::string& given) {
  const std::string name = given.starts_with('/') ? given : "/" + given;
  const TopicList candidates = CandidatesFor(bag, role);
  const auto found = std::ranges::find(candidates, name, &ros::Topic::name);
  if (found != candidates.end()) return *found;
  for (const ros::Topic& topic : bag.topics()) {
    if (role == kPose && topic.name == name && ros::KindOf(topic) == ros::Kind::kTransforms)
      return &topic;
  }
  throw Error("{}: has no topic {} of {}; those that it has: {}", bag.name(), name,
              kTypesOfRole[role], DescribeTopics(candidates));
}

/// What a bag holds in place of clouds, if its driver's output was not recorded.
std::string RawPacketHint(const ros::Bag& bag) {
  for (const ros::Topic& topic : bag.topics()) {
    for (const char* type : {"/VelodyneScan", "/PandarScan", "/UdpFrame", "/PacketMsg"}) {
      if (!topic.type.ends_with(type)) continue;
      return fmt::format(
          "{} holds a LiDAR's raw packets; play them through its driver, and record "
          "the PointCloud2",
          topic.name);
    }
  }
  return "";
}

/// Whether a role is filled from elsewhere, or has no use, unless its topic is named.
bool IsWanted(const BagSource& source, size_t role) {
  if (role == kPose) return source.world.is_given();
  return role != kFix || source.fixes.path.empty();
}

void CheckPoseChoice(const ros::Bag& bag, const BagSource& source, const ChosenTopics& chosen,
                     Remarks& remarks) {
  const TopicList candidates = CandidatesFor(bag, kPose);
  if (chosen[kPose] != nullptr && !source.world.is_given()) {
    throw Error("{}: nothing says where on earth the poses of {} are; give {}", bag.name(),
                chosen[kPose]->name, kWorldFlags);
  }
  if (chosen[kPose] == nullptr && source.world.is_given()) {
    throw Error(
        "{}: has no topic of {} to place on the earth; for poses on /tf give --pose-topic /tf",
        bag.name(), kTypesOfRole[kPose]);
  }
  if (chosen[kPose] == nullptr && source.roles[kPose].topic.empty() && !candidates.empty()) {
    remarks.warnings.push_back(
        fmt::format("the log has no reference, so a map of it is surveyed first; if {} can serve "
                    "as one, say where its frame "
                    "is with {}",
                    DescribeTopics(candidates), kWorldFlags));
  }
}

}  // namespace

ChosenTopics ChooseTopics(const ros::Bag& bag, const BagSource& source, Remarks& remarks) {
  ChosenTopics chosen{};
  std::vector<std::string> choices;
  for (size_t role = 0; role < kRoles; ++role) {
    const std::string& given = source.roles[role].topic;
    if (given == "none" || (given.empty() && !IsWanted(source, role))) continue;
    const TopicList candidates =
        given.empty() ? CandidatesFor(bag, role) : TopicList{NamedTopic(bag, role, given)};
    if (candidates.size() > 1) {
      choices.push_back(
          fmt::format("--{}-topic among {}", kRoleNames[role], DescribeTopics(candidates)));
    } else if (!candidates.empty()) {
      chosen[role] = candidates.front();
      remarks.notes.push_back(fmt::format("{} topic: {}", kRoleNames[role], chosen[role]->name));
    }
  }
  if (!choices.empty()) {
    throw Error("{}: choose {}; or give none", bag.name(), fmt::join(choices, "; and "));
  }
  CheckPoseChoice(bag, source, chosen, remarks);

  const bool lacks_clouds = chosen[kLidar] == nullptr && source.roles[kLidar].topic.empty();
  const std::string hint = lacks_clouds ? RawPacketHint(bag) : "";
  if (std::ranges::count(chosen, nullptr) == std::ssize(chosen)) {
    throw Error("{}: has no topic of PointCloud2, Imu or NavSatFix to import; {}", bag.name(),
                hint.empty() ? "--list shows what it has" : hint);
  }
  if (!hint.empty()) remarks.warnings.push_back("the log has no sweeps: " + hint);
  return chosen;
}

}  // namespace wayfix::importer
