// MCAP files of other recorders. Unlike a log, such a file may be cut short anywhere, and need not
// be stored in the order of its times.

#include "core/base/bytes.h"
#include "core/base/compression.h"
#include "core/base/table.h"
#include "core/formats/ros/record_storage.h"
#include "core/log/mcap_format.h"

namespace wayfix::ros {
namespace {

using mcap::Opcode;

constexpr size_t kMcapTailBytes =
    mcap::kRecordPrefixBytes + mcap::kFooterContentBytes + mcap::kMagic.size();

template <typename Visit>
void ForEachMcapRecord(std::string_view bytes, const Visit& visit) {
  for (ByteReader records(bytes); !records.rest().empty();) {
    const auto opcode = static_cast<Opcode>(records.Read<uint8_t>());
    visit(opcode, ByteReader(records.Take(records.Read<uint64_t>())));
  }
}

std::string_view TakeMcapString(ByteReader& fields) { return fields.Take(fields.Read<uint32_t>()); }

Block ReadChunkIndex(ByteReader fields) {
  Block block{.earliest = StoredTime(fields.Read<uint64_t>())};
  fields.Read<uint64_t>();  // The time of its last message.
  block.begin = fields.Read<int64_t>();
  fields.Read<uint64_t>();  // Its length.
  for (ByteReader offsets(TakeMcapString(fields)); !offsets.rest().empty();) {
    block.channels.push_back(offsets.Read<uint16_t>());
    offsets.Read<uint64_t>();
  }
  return block;
}

class McapStorage final : public RecordStorage {
 public:
  explicit McapStorage(const std::filesystem::path& path)
      : RecordStorage(path, mcap::kMagic.size()) {}

 private:
  std::optional<uint64_t> FinishedEnd(FileParts& file) override {
    if (file.size() < mcap::kMagic.size() + kMcapTailBytes) return std::nullopt;
    const uint64_t footer = file.size() - kMcapTailBytes;
    const std::string tail = file.Read(footer, kMcapTailBytes);
    if (!tail.ends_with(mcap::kMagic) || static_cast<Opcode>(tail[0]) != Opcode::kFooter) {
      return std::nullopt;
    }
    summary_offset_ = ByteReader(tail.substr(mcap::kRecordPrefixBytes)).Read<uint64_t>();
    if (summary_offset_ > footer) throw Error("its footer is damaged");
    return summary_offset_ == 0 ? footer : summary_offset_;
  }

  bool ReadIndex(FileParts& file, IndexBuilder& index) override {
    constexpr size_t kTotalsBytes = 42;
    constexpr size_t kAfterChecked = sizeof(uint32_t) + mcap::kMagic.size();
    if (summary_offset_ == 0) return false;
    const std::string bytes = file.Read(summary_offset_, file.size() - summary_offset_);
    const std::string_view checked(bytes.data(), bytes.size() - kAfterChecked);
    const auto crc = ByteReader(bytes.substr(checked.size())).Read<uint32_t>();
    if (crc != 0 && crc != Crc32(checked)) return false;

    // Each of these parts of a summary is optional.
    std::map<Opcode, size_t> records;
    bool has_counts = false;
    const std::string_view summary(bytes.data(), bytes.size() - kMcapTailBytes);
    ForEachMcapRecord(summary, [&](Opcode opcode, ByteReader fields) {
      ++records[opcode];
      if (opcode == Opcode::kSchema) Learn(opcode, fields, index);
    });
    ForEachMcapRecord(summary, [&](Opcode opcode, ByteReader fields) {
      if (opcode == Opcode::kChannel) Learn(opcode, fields, index);
      if (opcode == Opcode::kChunkIndex) index.AddBlock(ReadChunkIndex(fields));
      if (opcode != Opcode::kStatistics) return;
      fields.Take(kTotalsBytes);
      for (ByteReader counts(TakeMcapString(fields)); !counts.rest().empty();) {
        const auto channel = counts.Read<uint16_t>();
        index.CountMessages(channel, counts.Read<uint64_t>());
        has_counts = true;
      }
    });
    return has_counts && records.contains(Opcode::kSchema) && records.contains(Opcode::kChannel) &&
           records.contains(Opcode::kChunkIndex);
  }

  uint64_t ReadRecord(FileParts& file, uint64_t offset, IndexBuilder* index,
                      const Take& take) override {
    const auto visit = [&](Opcode opcode, ByteReader fields) {
      if (index != nullptr) Learn(opcode, fields, *index);
      if (opcode != Opcode::kMessage) return;
      const auto channel = fields.Read<uint16_t>();
      fields.Read<uint32_t>();  // The sequence number.
      const Time time = StoredTime(fields.Read<uint64_t>());
      fields.Read<uint64_t>();  // The time of publishing.
      take({channel, time, fields.rest()});
    };
    const std::string prefix = file.Read(offset, mcap::kRecordPrefixBytes);
    const auto opcode = static_cast<Opcode>(prefix[0]);
    if (prefix[0] == 0) throw Error("it is damaged: no record has the opcode 0");
    const std::string content =
        file.Read(offset + prefix.size(), ByteReader(prefix.substr(1)).Read<uint64_t>());
    if (opcode == Opcode::kChunk) {
      ForEachMcapRecord(mcap::UnpackChunk(content), visit);
    } else {
      visit(opcode, ByteReader(content));
    }
    return offset + prefix.size() + content.size();
  }

  void Learn(Opcode opcode, ByteReader fields, IndexBuilder& index) {
    if (opcode == Opcode::kSchema) {
      const auto schema = fields.Read<uint16_t>();
      type_by_schema_[schema] = Printable(TakeMcapString(fields));
    } else if (opcode == Opcode::kChannel) {
      const auto channel = fields.Read<uint16_t>();
      const std::string& type = type_by_schema_[fields.Read<uint16_t>()];
      const std::string_view topic = TakeMcapString(fields);
      index.AddChannel(channel, topic, type, TakeMcapString(fields));
    }
  }

  uint64_t summary_offset_ = 0;
  std::map<uint16_t, std::string> type_by_schema_;
};

}  // namespace

std::unique_ptr<Storage> OpenMcapStorage(const std::filesystem::path& path) {
  return std::make_unique<McapStorage>(path);
}

}  // namespace wayfix::ros
