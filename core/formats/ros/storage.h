#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "core/formats/ros/topic.h"
#include "core/geo/time.h"

// What the three kinds of bag file have in common: numbered channels, and blocks of messages that
// can be read in any order.

namespace wayfix::ros {

/// The limit on one message, one record, and one chunk once unpacked.
constexpr size_t kMaxStoredBytes = size_t{256} << 20;

struct StoredMessage {
  uint32_t channel = 0;
  /// When it was recorded.
  Time time;
  std::string_view bytes;
};

/// A run of messages. `begin` and `end` are bytes in the file, or rows in its table.
struct Block {
  int64_t begin = 0;
  int64_t end = 0;
  Time earliest;
  /// Empty if the index does not say.
  std::vector<uint32_t> channels;
};

struct FileIndex {
  std::map<uint32_t, Topic> channels;
  std::vector<Block> blocks;
  /// Set if the file was never finished: how many bytes at its end are left out.
  std::optional<uint64_t> bytes_left_out;
};

/// Gathers the index of a file. The messages of a file that has none are shown to it one by one.
class IndexBuilder {
 public:
  /// Of several with one number, the first counts.
  void AddChannel(uint32_t channel, std::string_view topic, std::string_view type,
                  std::string_view encoding);
  void AddBlock(Block block);
  void CountMessages(uint32_t channel, uint64_t messages);

  /// A message of `size` bytes, in the record or row from `begin` to `end`.
  void AddMessage(uint32_t channel, Time time, size_t size, int64_t begin, int64_t end);

  FileIndex Finish();

 private:
  FileIndex index_;
  std::map<uint32_t, uint64_t> counts_;
  size_t block_bytes_ = 0;
};

/// One file of a bag. It is open only during a call, since a bag may have thousands.
class Storage {
 public:
  using Take = std::function<void(const StoredMessage&)>;
  /// Called now and then during long work, with the share that is done.
  using Report = std::function<void(double)>;

  virtual ~Storage() = default;
  virtual FileIndex Index(const Report& report) = 0;
  virtual void Read(const Block& block, const Take& take) = 0;
};

/// Tells the kind of file from its first bytes. No Error of a Storage names the file.
std::unique_ptr<Storage> OpenStorage(const std::filesystem::path& path);

std::unique_ptr<Storage> OpenRos1Storage(const std::filesystem::path& path);
std::unique_ptr<Storage> OpenMcapStorage(const std::filesystem::path& path);
std::unique_ptr<Storage> OpenSqliteStorage(const std::filesystem::path& path);

/// Within the range of ROS's own times, which end in 2106.
Time StoredTime(uint64_t nanoseconds);

}  // namespace wayfix::ros
