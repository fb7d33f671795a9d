// The bag format 2.0 of ROS 1, after http://wiki.ros.org/Bags/Format/2.0.

#include <bzlib.h>

#include "core/base/bytes.h"
#include "core/base/table.h"
#include "core/formats/ros/record_storage.h"
#include "core/log/lz4_frame.h"

namespace wayfix::ros {
namespace {

constexpr uint64_t kRos1FirstRecord = 13;

enum class Ros1Op : uint8_t {
  kMessage = 2,
  kBagHeader = 3,
  kChunk = 5,
  kChunkInfo = 6,
  kConnection = 7,
};

/// A record's header, or a connection's: sized fields of the form name=value.
class Ros1Fields {
 public:
  explicit Ros1Fields(std::string_view bytes) : bytes_(bytes) {}

  std::string_view Text(std::string_view name) const {
    for (ByteReader fields(bytes_); !fields.rest().empty();) {
      const std::string_view field = fields.Take(fields.Read<uint32_t>());
      if (field.starts_with(name) && field.substr(name.size()).starts_with('=')) {
        return field.substr(name.size() + 1);
      }
    }
    throw Error("it is damaged: a header lacks the field '{}'", name);
  }

  template <typename Number>
  Number Get(std::string_view name) const {
    return ByteReader(Text(name)).Read<Number>();
  }

  Ros1Op op() const { return static_cast<Ros1Op>(Get<uint8_t>("op")); }

  Time TimeOf(std::string_view name) const {
    ByteReader parts(Text(name));
    const uint64_t seconds = parts.Read<uint32_t>();
    return StoredTime(seconds * 1'000'000'000 + parts.Read<uint32_t>());
  }

 private:
  std::string_view bytes_;
};

struct Ros1Record {
  std::string header;
  std::string data;
  uint64_t next = 0;
};

Ros1Record ReadRos1Record(FileParts& file, uint64_t offset) {
  const auto take_sized = [&] {
    const auto size = ByteReader(file.Read(offset, sizeof(uint32_t))).Read<uint32_t>();
    std::string part = file.Read(offset + sizeof size, size);
    offset += sizeof size + size;
    return part;
  };
  Ros1Record record;
  record.header = take_sized();
  record.data = take_sized();
  record.next = offset;
  return record;
}

std::string Bz2Decompress(std::string& packed, uint32_t size) {
  std::string bytes(size, '\0');
  unsigned int filled = size;
  const int result = BZ2_bzBuffToBuffDecompress(bytes.data(), &filled, packed.data(),
                                                static_cast<unsigned int>(packed.size()), 0, 0);
  if (result != BZ_OK || filled != size) throw Error("its compressed data is damaged (bz2)");
  return bytes;
}

std::string UnpackRos1Chunk(Ros1Record record) {
  const Ros1Fields header(record.header);
  const std::string_view compression = header.Text("compression");
  // A recorder states a chunk's size last. Until then the chunk's records follow an empty one.
  if (compression == "none" || record.data.empty()) return std::move(record.data);
  const auto size = header.Get<uint32_t>("size");
  if (size > kMaxStoredBytes) {
    throw Error("it unpacks to {} bytes, over the limit of {}", size, kMaxStoredBytes);
  }
  if (compression == "lz4") return Lz4Decompress(record.data, size);
  if (compression == "bz2") return Bz2Decompress(record.data, size);
  throw Error("its compression is '{}', not lz4 or bz2", Printable(compression));
}

void AddRos1Connection(const Ros1Fields& header, std::string_view data, IndexBuilder& index) {
  index.AddChannel(header.Get<uint32_t>("conn"), header.Text("topic"),
                   Ros1Fields(data).Text("type"), "ros1");
}

void AddRos1ChunkInfo(const Ros1Fields& header, std::string_view data, IndexBuilder& index) {
  Block block{.begin = header.Get<int64_t>("chunk_pos"), .earliest = header.TimeOf("start_time")};
  for (ByteReader counts(data); !counts.rest().empty();) {
    block.channels.push_back(counts.Read<uint32_t>());
    index.CountMessages(block.channels.back(), counts.Read<uint32_t>());
  }
  index.AddBlock(std::move(block));
}

class Ros1Storage final : public RecordStorage {
 public:
  explicit Ros1Storage(const std::filesystem::path& path) : RecordStorage(path, kRos1FirstRecord) {}

 private:
  /// The bag's header says where the index starts, and how many records it has.
  std::optional<uint64_t> FinishedEnd(FileParts& file) override {
    const Ros1Record record = ReadRos1Record(file, kRos1FirstRecord);
    const Ros1Fields header(record.header);
    if (header.op() != Ros1Op::kBagHeader) throw Error("it is damaged: it has no bag header");
    index_offset_ = header.Get<uint64_t>("index_pos");
    if (index_offset_ == 0 || index_offset_ > file.size()) return std::nullopt;
    index_records_ =
        uint64_t{header.Get<uint32_t>("conn_count")} + header.Get<uint32_t>("chunk_count");
    return index_offset_;
  }

  bool ReadIndex(FileParts& file, IndexBuilder& index) override try {
    uint64_t offset = index_offset_;
    for (uint64_t number = 0; number < index_records_; ++number) {
      const Ros1Record record = ReadRos1Record(file, offset);
      const Ros1Fields header(record.header);
      if (header.op() == Ros1Op::kConnection) {
        AddRos1Connection(header, record.data, index);
      } else {
        AddRos1ChunkInfo(header, record.data, index);
      }
      offset = record.next;
    }
    return true;
  } catch (const Error&) {
    return false;  // The chunks before a damaged index tell all that it does.
  }

  uint64_t ReadRecord(FileParts& file, uint64_t offset, IndexBuilder* index,
                      const Take& take) override {
    const auto visit = [&](const Ros1Fields& header, std::string_view data) {
      if (header.op() == Ros1Op::kMessage) {
        take({header.Get<uint32_t>("conn"), header.TimeOf("time"), data});
      } else if (header.op() == Ros1Op::kConnection && index != nullptr) {
        AddRos1Connection(header, data, *index);
      }
    };
    Ros1Record record = ReadRos1Record(file, offset);
    const uint64_t next = record.next;
    if (Ros1Fields(record.header).op() != Ros1Op::kChunk) {
      visit(Ros1Fields(record.header), record.data);
      return next;
    }
    const std::string chunk = UnpackRos1Chunk(std::move(record));
    for (ByteReader records(chunk); !records.rest().empty();) {
      const Ros1Fields header(records.Take(records.Read<uint32_t>()));
      visit(header, records.Take(records.Read<uint32_t>()));
    }
    return next;
  }

  uint64_t index_offset_ = 0;
  uint64_t index_records_ = 0;
};

}  // namespace

std::unique_ptr<Storage> OpenRos1Storage(const std::filesystem::path& path) {
  return std::make_unique<Ros1Storage>(path);
}

}  // namespace wayfix::ros
