#include "core/formats/ros/bag.h"

#include <algorithm>
#include <tuple>

#include "core/base/error.h"
#include "core/base/file.h"
#include "core/formats/ros/bag_files.h"

namespace wayfix::ros {
namespace {

/// Channels with the same key are one topic: it has several publishers, or is in several files.
auto TopicKey(const Topic& topic) { return std::tie(topic.name, topic.type, topic.encoding); }

}  // namespace

/// Reads blocks in the order of their earliest messages, and sorts what they hold.
class Bag::Merger {
 public:
  struct Held {
    const File* file;
    const Topic* topic;
    std::string bytes;
  };
  using Queue = std::multimap<Time, Held>;

  Merger(const std::vector<File>& files, const std::vector<const Topic*>& wanted) {
    for (const File& file : files) {
      Source& source = sources_[&file];
      for (const auto& [channel, stored] : file.index.channels) {
        for (const Topic* topic : wanted) {
          if (TopicKey(*topic) != TopicKey(stored)) continue;
          source.topics[channel] = topic;
          source.stated += stored.messages;
        }
      }
      if (source.topics.empty()) continue;
      const auto is_wanted = [&source](uint32_t channel) {
        return source.topics.contains(channel);
      };
      for (const Block& block : file.index.blocks) {
        if (block.channels.empty() || std::ranges::any_of(block.channels, is_wanted)) {
          blocks_.emplace_back(&file, &block);
        }
      }
    }
    std::ranges::stable_sort(blocks_, {}, [](const auto& entry) { return entry.second->earliest; });
  }

  /// Empty after the last message.
  Queue::node_type Next() {
    while (loaded_ < blocks_.size() &&
           (queue_.empty() || blocks_[loaded_].second->earliest < queue_.begin()->first)) {
      Load(*blocks_[loaded_].first, *blocks_[loaded_].second);
      ++loaded_;
    }
    if (queue_.empty()) {
      CheckCounts();
      return {};
    }
    held_bytes_ -= Cost(queue_.begin()->second.bytes);
    return queue_.extract(queue_.begin());
  }

  double share_read() const {
    return static_cast<double>(loaded_) / static_cast<double>(blocks_.size());
  }

 private:
  struct Source {
    std::map<uint32_t, const Topic*> topics;
    uint64_t stated = 0;
    uint64_t found = 0;
  };

  static size_t Cost(std::string_view bytes) { return bytes.size() + 2 * sizeof(Held); }

  void Load(const File& file, const Block& block) try {
    constexpr size_t kMaxHeldBytes = 2 * kMaxStoredBytes;
    Source& source = sources_[&file];
    file.storage->Read(block, [&](const StoredMessage& message) {
      const auto topic = source.topics.find(message.channel);
      if (topic == source.topics.end()) return;
      ++source.found;
      held_bytes_ += Cost(message.bytes);
      if (held_bytes_ > kMaxHeldBytes) {
        throw Error(
            "its chunks that overlap in time hold over {} bytes; sort it by time, as "
            "`mcap sort` and `rosbag filter` do",
            kMaxHeldBytes);
      }
      queue_.emplace(message.time, Held{&file, topic->second, std::string(message.bytes)});
    });
  } catch (const Error& error) {
    throw Error("{}: {}", file.path.string(), error.what());
  }

  void CheckCounts() const {
    for (const auto& [file, source] : sources_) {
      if (source.found == source.stated) continue;
      throw Error(
          "{}: its index lists {} messages where {} are found; mend it with `rosbag "
          "reindex` or `mcap recover`",
          file->path.string(), source.stated, source.found);
    }
  }

  std::map<const File*, Source> sources_;
  std::vector<std::pair<const File*, const Block*>> blocks_;
  size_t loaded_ = 0;
  Queue queue_;
  size_t held_bytes_ = 0;
};

Bag::Bag(const std::vector<std::string>& paths, const Storage::Report& report, Remarks& remarks)
    : name_(paths.at(0)) {
  const std::vector<std::filesystem::path> listed = ListBagFiles(paths, remarks);
  std::map<std::tuple<std::string, std::string, std::string>, uint64_t> counts;
  for (const std::filesystem::path& path : listed) {
    File file = OpenFile(path, [&](double share) {
      report((static_cast<double>(files_.size()) + share) / static_cast<double>(listed.size()));
    });
    if (file.index.bytes_left_out) {
      remarks.warnings.push_back(fmt::format(
          "{}: is cut short, or its recorder was stopped before it finished; all but its last {} "
          "bytes are read",
          path.string(), *file.index.bytes_left_out));
    }
    for (const auto& [channel, topic] : file.index.channels) {
      counts[TopicKey(topic)] += topic.messages;
    }
    files_.push_back(std::move(file));
  }
  for (const auto& [key, messages] : counts) {
    const auto& [name, type, encoding] = key;
    if (messages > 0) topics_.push_back({name, type, encoding, messages});
  }
  if (topics_.empty()) {
    throw Error("{}: {}", name_,
                files_.front().index.bytes_left_out ? "is cut short before its first whole chunk"
                                                    : "holds no messages");
  }
}

Bag::File Bag::OpenFile(const std::filesystem::path& path, const Storage::Report& report) {
  std::error_code ignored;
  if (std::filesystem::is_other(path, ignored)) {
    throw Error("{}: is no regular file; save the stream to one first", path.string());
  }
  std::string start(4, '\0');
  OpenInput(path).read(start.data(), std::ssize(start));
  try {
    File file{.path = path};
    if (StartsAsZstd(start)) file.unpacked = std::make_unique<UnpackedFile>(path, report);
    file.storage = OpenStorage(file.unpacked ? file.unpacked->path() : path);
    file.index = file.storage->Index(report);
    return file;
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
}

std::vector<std::filesystem::path> Bag::files() const {
  std::vector<std::filesystem::path> paths;
  paths.reserve(files_.size());
  for (const File& file : files_) paths.push_back(file.path);
  return paths;
}

void Bag::Read(const std::vector<const Topic*>& wanted,
               const std::function<bool(const Message&)>& take,
               const Storage::Report& report) const {
  Merger merger(files_, wanted);
  while (const Merger::Queue::node_type next = merger.Next()) {
    if (report) report(merger.share_read());
    Merger::Held& held = next.mapped();
    try {
      // No message in CDR starts as zstd does.
      if (held.topic->encoding == "cdr" && StartsAsZstd(held.bytes)) {
        held.bytes = UnpackMessage(held.bytes);
      }
      if (!take({held.topic, next.key(), held.bytes})) return;
    } catch (const Error& error) {
      throw Error("{}: the message on {} at {:.3f} s: {}", held.file->path.string(),
                  held.topic->name, ToSeconds(next.key().time_since_epoch()), error.what());
    }
  }
}

}  // namespace wayfix::ros
