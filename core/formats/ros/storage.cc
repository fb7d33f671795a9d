#include "core/formats/ros/storage.h"

#include <algorithm>
#include <fstream>

#include "core/base/error.h"
#include "core/base/table.h"
#include "core/log/mcap_format.h"

namespace wayfix::ros {
namespace {

constexpr size_t kMaxChannels = 65536;
constexpr size_t kMaxBlocks = size_t{1} << 22;

void CheckChannelCount(size_t channels) {
  if (channels > kMaxChannels) throw Error("it has over {} channels", kMaxChannels);
}

}  // namespace

void IndexBuilder::AddChannel(uint32_t channel, std::string_view topic, std::string_view type,
                              std::string_view encoding) {
  std::string plain_type = Printable(type);
  if (const size_t infix = plain_type.find("/msg/"); infix != std::string::npos) {
    plain_type.erase(infix, 4);
  }
  // ROS 1 stores a topic as the user typed it, with or without the slash.
  const std::string name = (topic.starts_with('/') ? "" : "/") + Printable(topic);
  index_.channels.try_emplace(channel, Topic{name, plain_type, Printable(encoding)});
  CheckChannelCount(index_.channels.size());
}

void IndexBuilder::AddBlock(Block block) {
  if (index_.blocks.size() == kMaxBlocks) throw Error("it has over {} chunks", kMaxBlocks);
  index_.blocks.push_back(std::move(block));
  block_bytes_ = 0;
}

void IndexBuilder::CountMessages(uint32_t channel, uint64_t messages) {
  counts_[channel] += messages;
  CheckChannelCount(counts_.size());
}

void IndexBuilder::AddMessage(uint32_t channel, Time time, size_t size, int64_t begin,
                              int64_t end) {
  constexpr size_t kBlockBytes = size_t{1} << 20;
  constexpr size_t kOverheadBytes = 64;
  if (index_.blocks.empty() || (block_bytes_ >= kBlockBytes && index_.blocks.back().end != end)) {
    AddBlock({.begin = begin, .earliest = time});
  }
  Block& block = index_.blocks.back();
  block.end = end;
  block.earliest = std::min(block.earliest, time);
  const auto place = std::ranges::lower_bound(block.channels, channel);
  if (place == block.channels.end() || *place != channel) block.channels.insert(place, channel);
  block_bytes_ += size + kOverheadBytes;
  CountMessages(channel, 1);
}

FileIndex IndexBuilder::Finish() {
  for (auto& [channel, topic] : index_.channels) topic.messages = counts_[channel];
  return std::move(index_);
}

std::unique_ptr<Storage> OpenStorage(const std::filesystem::path& path) {
  using namespace std::string_view_literals;
  std::string start(16, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  if (start.starts_with("#ROSBAG V2.0\n")) return OpenRos1Storage(path);
  if (start.starts_with(mcap::kMagic)) return OpenMcapStorage(path);
  if (start.starts_with("SQLite format 3")) return OpenSqliteStorage(path);
  if (start.starts_with("#ROS")) {
    throw Error("it is a ROS bag of a format older than 2.0; convert it with `rosbag fix`");
  }
  if (start.starts_with("\0\1\0\0"sv)) {
    throw Error(
        "it starts as one bare ROS 2 message does, and is no bag: nothing tells its topic "
        "or type; record it with `ros2 bag record`");
  }
  throw Error("it is no ROS 1 bag, MCAP file or SQLite database");
}

Time StoredTime(uint64_t nanoseconds) {
  constexpr uint64_t kLatestNs = (uint64_t{1} << 32) * 1'000'000'000;
  return FromUnixNanoseconds(static_cast<int64_t>(std::min(nanoseconds, kLatestNs)));
}

}  // namespace wayfix::ros
