#pragma once

#include <filesystem>
#include <fstream>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/log/mcap_format.h"

namespace wayfix::mcap {

/// Valid until the reader's next call.
struct Message {
  const Channel* channel = nullptr;
  uint64_t log_time_ns = 0;
  std::string_view data;
};

/// Reads an MCAP file's messages in the order they are stored, one chunk in memory at a time.
/// Every fault of the file is an Error that names it. Not thread-safe.
class Reader {
 public:
  using ChannelFilter = std::function<bool(const Channel&)>;

  /// A file whose summary lacks the channels or their counts is read through once to find them.
  explicit Reader(const std::filesystem::path& path);

  const std::map<uint16_t, Channel>& channels() const { return channels_; }
  uint64_t MessageCount(std::string_view topic) const;

  /// Goes back to the start, to read only the channels that are `wanted`. Chunks that the index
  /// shows to hold none of them are not unpacked.
  void Rewind(ChannelFilter wanted);

  /// Nothing at the end of the file.
  std::optional<Message> Next();

  /// Set if the file grew in place and was never finished: how many bytes at its end are no whole
  /// record, and are left out.
  std::optional<uint64_t> unfinished_bytes() const { return unfinished_bytes_; }

  /// From 0 to 1.
  double share_read() const {
    return static_cast<double>(next_offset_) / static_cast<double>(data_end_);
  }

 private:
  struct Record {
    Opcode opcode;
    std::string_view content;
  };

  void ReadAt(uint64_t offset, uint64_t size, std::string& bytes);
  /// Returns whether it told the channels and their counts.
  bool ReadSummary(uint64_t file_size);
  bool GrewInPlace(uint64_t file_size);
  void CountByReading();
  void Learn(const Record& record);
  void CountDefinition(size_t bytes);
  bool IsUnwantedChunk(uint64_t offset) const;
  std::optional<Record> NextRecord();
  std::optional<Message> NextMessage();

  std::filesystem::path path_;
  std::ifstream input_;
  uint64_t data_end_ = 0;
  std::optional<uint64_t> unfinished_bytes_;
  std::map<uint16_t, Channel> schemas_;  // With the schema's fields alone.
  std::map<uint16_t, Channel> channels_;
  size_t definition_bytes_ = 0;
  std::map<std::string, uint64_t, std::less<>> count_by_topic_;
  std::map<uint64_t, std::vector<uint16_t>> channels_by_chunk_offset_;

  ChannelFilter wanted_;
  uint64_t record_offset_ = 0;
  uint64_t next_offset_ = kMagic.size();
  std::string record_;
  std::string chunk_;
  size_t chunk_position_ = 0;
};

}  // namespace wayfix::mcap
