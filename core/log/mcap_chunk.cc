#include "core/base/bytes.h"
#include "core/base/compression.h"
#include "core/log/lz4_frame.h"
#include "core/log/mcap_format.h"

namespace wayfix::mcap {
namespace {

std::string Decompress(std::string_view compression, std::string_view packed, size_t size) {
  if (compression == "zstd") return ZstdDecompress(packed, size);
  if (compression == "lz4") return Lz4Decompress(packed, size);
  if (compression.empty()) return std::string(packed);
  throw Error("its compression is neither zstd nor lz4");
}

}  // namespace

std::string UnpackChunk(std::string_view content) {
  ByteReader fields(content);
  fields.Take(2 * sizeof(uint64_t));  // The times of its first and last message.
  const auto size = fields.Read<uint64_t>();
  const auto crc = fields.Read<uint32_t>();
  const std::string_view compression = fields.Take(fields.Read<uint32_t>());
  const std::string_view packed = fields.Take(fields.Read<uint64_t>());
  if (size > kMaxRecordBytes) {
    throw Error("it unpacks to {} bytes, over the limit of {}", size, kMaxRecordBytes);
  }
  std::string records = Decompress(compression, packed, size);
  if (crc != 0 && Crc32(records) != crc) throw Error("it is damaged: its checksum is wrong");
  return records;
}

}  // namespace wayfix::mcap
