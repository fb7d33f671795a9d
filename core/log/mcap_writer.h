#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/base/file.h"
#include "core/log/growing_file.h"
#include "core/log/mcap_format.h"

namespace wayfix::mcap {

/// Writes an MCAP file with zstd chunks, checksums, indexes and a summary. It holds one chunk for
/// each lane, and about 100 bytes of index for each chunk written. Not thread-safe.
class Writer {
 public:
  enum class Mode {
    kWhole,    ///< The file appears only when Commit() succeeds.
    kGrowing,  ///< The file is new, and can be read up to its last whole chunk at any time.
  };

  explicit Writer(const std::filesystem::path& path, Mode mode = Mode::kWhole);

  /// Returns the channel's id. Channels of different lanes never share a chunk, so one lane can be
  /// read without unpacking another. Messages keep their order within a lane.
  uint16_t AddChannel(const Channel& channel, int lane);

  void Write(uint16_t channel_id, uint64_t log_time_ns, uint64_t publish_time_ns,
             std::string_view data);

  /// Ends the open chunks. A growing file is then on the disk.
  void Flush();

  void Commit();

 private:
  struct TimeSpan {
    uint64_t first_ns = UINT64_MAX;
    uint64_t last_ns = 0;

    void Add(uint64_t time_ns);
    void AppendTo(std::string& bytes) const;
  };
  struct OpenChunk {
    std::string records;
    std::map<uint16_t, std::string> index_by_channel;
    TimeSpan span;
  };
  struct ChannelState {
    int lane = 0;
    uint64_t messages = 0;
  };

  void Emit(std::string_view bytes);
  void EmitRecord(Opcode opcode, std::string_view content);
  void EmitChunk(OpenChunk& chunk);
  std::string StatisticsRecord() const;

  // One of the two, by the mode.
  std::optional<OutputFile> whole_;
  std::optional<GrowingFile> growing_;
  uint64_t offset_ = 0;
  uint32_t crc_ = 0;  // Of the section being written.
  std::map<int, OpenChunk> lanes_;
  std::vector<ChannelState> channels_;  // A channel's id is its index plus one.
  std::string schema_records_;
  std::string channel_records_;
  std::string chunk_index_records_;
  bool indexed_ = true;
  uint32_t chunks_ = 0;
  TimeSpan span_;
};

}  // namespace wayfix::mcap
