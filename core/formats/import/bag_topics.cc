#include "core/formats/import/bag_topics.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/base/table.h"
#include "core/formats/import/world_frame.h"
#include "core/formats/ros/messages.h"

namespace wayfix::importer {
namespace {

constexpr std::array<ros::Kind, kRoles> kKindOfRole{
    ros::Kind::kCloud, ros::Kind::kImu, ros::Kind::kFix, ros::Kind::kPose, ros::Kind::kSpeed};
constexpr std::array<const char*, kRoles> kTypesOfRole{
    "PointCloud2 or Livox CustomMsg", "Imu", "NavSatFix", "Odometry or stamped poses",
    "Odometry, stamped twists or VelocityReport"};

using TopicList = std::vector<const ros::Topic*>;

TopicList CandidatesFor(const ros::Bag& bag, size_t role) {
  TopicList candidates;
  for (const ros::Topic& topic : bag.topics()) {
    const bool fits =
        role == kWheel ? ros::HasSpeed(topic) : ros::KindOf(topic) == kKindOfRole[role];
    if (fits) candidates.push_back(&topic);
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
  if (role == kWheel) return false;
  return role != kFix || source.fixes.path.empty();
}

void CheckPoseChoice(const ros::Bag& bag, const BagSource& source, const ChosenTopics& chosen,
                     Remarks& remarks) {
  TopicList candidates = CandidatesFor(bag, kPose);
  std::erase(candidates, chosen[kWheel]);
  if (chosen[kPose] != nullptr && !source.world.is_given()) {
    throw Error("{}: nothing says where on earth the poses of {} are; give {}", bag.name(),
                chosen[kPose]->name, kWorldFlags);
  }
  if (chosen[kPose] == nullptr && source.world.is_given()) {
    throw Error(
        "{}: has no topic of {} to place on the earth; for poses on /tf give --pose-topic /tf",
        bag.name(), kTypesOfRole[kPose]);
  }
  if (chosen[kPose] == nullptr && source.roles[kPose].topics.empty() && !candidates.empty()) {
    remarks.warnings.push_back(
        fmt::format("the log has no reference, so a map of it is surveyed first; if {} can serve "
                    "as one, say where its frame "
                    "is with {}",
                    DescribeTopics(candidates), kWorldFlags));
  }
}

/// A command is no measurement, and a receiver's or a localizer's velocity is not the wheels'.
void TellOfWheelTopics(const ros::Bag& bag, const ChosenTopics& chosen, Remarks& remarks) {
  TopicList likely = CandidatesFor(bag, kWheel);
  std::erase_if(likely, [&](const ros::Topic* topic) {
    const auto has = [name = Lowered(topic->name)](std::string_view word) {
      return name.find(word) != std::string::npos;
    };
    const bool is_likely = has("wheel") || has("encoder") || has("vehicle") ||
                           topic->type.ends_with("/VelocityReport") ||
                           (has("odom") && chosen[kImu] == nullptr && topic != chosen[kPose]);
    return !is_likely || has("cmd") || has("command");
  });
  if (likely.empty()) return;
  remarks.warnings.push_back(
      fmt::format("the log has no wheel speeds; if {} has them, name it with --wheel-topic",
                  DescribeTopics(likely)));
}

/// Those that name or count topics.
void CheckTopicOptions(const ros::Bag& bag, const BagSource& source, const ChosenTopics& chosen) {
  for (const auto& entry : source.clocks) {
    const auto is_named = [&entry](const ros::Topic* topic) {
      return topic != nullptr && topic->name == entry.first;
    };
    if (std::ranges::any_of(chosen, is_named)) continue;
    throw Error("{}: --time-offset or --restamp names {}, which is not imported", bag.name(),
                entry.first);
  }
  const size_t lidars = CountLidars(chosen);
  if (lidars > 0 && !source.lidar_frames.empty() && source.lidar_frames.size() != lidars) {
    throw Error("{}: give one --lidar-frame for each of the {} LiDARs, in their order", bag.name(),
                lidars);
  }
}

/// Fills the role's slots with the topics that are named.
void ChooseNamed(const ros::Bag& bag, size_t role, const std::vector<std::string>& names,
                 ChosenTopics& chosen) {
  if (names.size() > kMaxLidars) throw Error("a log holds up to {} LiDARs", kMaxLidars);
  TopicList taken;
  for (const std::string& name : names) {
    const ros::Topic* topic = NamedTopic(bag, role, name);
    if (std::ranges::count(taken, topic) > 0) throw Error("{} is named twice", topic->name);
    chosen[role == kLidar ? SlotOfLidar(taken.size()) : role] = topic;
    taken.push_back(topic);
  }
}

}  // namespace

size_t CountLidars(const ChosenTopics& chosen) {
  size_t count = 0;
  while (count < kMaxLidars && chosen[SlotOfLidar(count)] != nullptr) ++count;
  return count;
}

ChosenTopics ChooseTopics(const ros::Bag& bag, const BagSource& source, Remarks& remarks) {
  ChosenTopics chosen{};
  std::vector<std::string> choices;
  for (size_t role = 0; role < kRoles; ++role) {
    const std::vector<std::string>& given = source.roles[role].topics;
    if (!given.empty()) {
      if (given != std::vector<std::string>{"none"}) ChooseNamed(bag, role, given, chosen);
      continue;
    }
    const TopicList candidates = IsWanted(source, role) ? CandidatesFor(bag, role) : TopicList();
    if (candidates.size() == 1) chosen[role] = candidates.front();
    if (candidates.size() <= 1) continue;
    choices.push_back(
        fmt::format("--{}-topic among {}{}", kRoleNames[role], DescribeTopics(candidates),
                    role == kLidar ? ", or several by giving it once for each LiDAR" : ""));
  }
  for (Slot slot = 0; slot < kSlots; ++slot) {
    if (chosen[slot] == nullptr) continue;
    remarks.notes.push_back(
        fmt::format("{} topic: {}", kRoleNames[RoleOf(slot)], chosen[slot]->name));
  }
  if (!choices.empty()) {
    throw Error("{}: choose {}; or give none", bag.name(), fmt::join(choices, "; and "));
  }
  CheckPoseChoice(bag, source, chosen, remarks);
  CheckTopicOptions(bag, source, chosen);
  if (source.roles[kWheel].topics.empty()) TellOfWheelTopics(bag, chosen, remarks);

  const bool lacks_clouds = chosen[kLidar] == nullptr && source.roles[kLidar].topics.empty();
  const std::string hint = lacks_clouds ? RawPacketHint(bag) : "";
  if (std::ranges::count(chosen, nullptr) == std::ssize(chosen)) {
    throw Error("{}: has no topic of PointCloud2, Imu or NavSatFix to import; {}", bag.name(),
                hint.empty() ? "--list shows what it has" : hint);
  }
  if (!hint.empty()) remarks.warnings.push_back("the log has no sweeps: " + hint);
  return chosen;
}

}  // namespace wayfix::importer
