#include "core/map/envelope.h"

#include "core/base/bytes.h"
#include "core/base/compression.h"

namespace wayfix {

std::filesystem::path TilePath(GridIndex index) {
  return fmt::format("{}/{}_{}{}", kTileFolderName, index.east, index.north, kTileExtension);
}

std::string Seal(const MapFileKind& kind, const std::vector<std::string>& pieces) {
  uint32_t size = 0;
  uint32_t crc = 0;
  std::string frames;
  for (const std::string& piece : pieces) {
    if (piece.empty()) continue;
    size += piece.size();
    crc = Crc32(piece, crc);
    frames += ZstdCompress(piece, kind.compression_level);
  }
  if (size > kind.max_bytes) {
    throw Error("a {} would have {} bytes, over the limit of {}", kind.name, size, kind.max_bytes);
  }
  std::string file(kind.magic);
  AppendBytes(file, kMapFormatVersion);
  AppendBytes(file, size);
  AppendBytes(file, crc);
  return file + frames;
}

void AppendNested(const std::vector<std::string>& inner, std::vector<std::string>& pieces) {
  constexpr char kTagOfField15 = 15 << 3 | 2;
  size_t size = 0;
  for (const std::string& piece : inner) size += piece.size();
  std::string head(1, kTagOfField15);
  for (; size >= 0x80; size >>= 7) head += static_cast<char>(size | 0x80);
  pieces.push_back(head + static_cast<char>(size) + inner.front());
  pieces.insert(pieces.end(), inner.begin() + 1, inner.end());
}

Unsealed Unseal(const MapFileKind& kind, std::string_view file) {
  if (!file.starts_with(kind.magic)) throw Error("it is not a wayfix {}", kind.name);
  ByteReader reader(file.substr(kind.magic.size()));
  const auto version = reader.Read<uint32_t>();
  if (version == 0 || version > kMapFormatVersion) {
    throw Error("it has map format version {}, and this wayfix reads 1 to {}; upgrade wayfix",
                version, kMapFormatVersion);
  }
  const auto size = reader.Read<uint32_t>();
  const auto crc = reader.Read<uint32_t>();
  if (size > kind.max_bytes) {
    throw Error("it claims {} bytes, over the limit of {}", size, kind.max_bytes);
  }
  std::string content = ZstdDecompress(reader.rest(), size);
  if (Crc32(content) != crc) throw Error("it is damaged: its checksum does not match");
  return {version, std::move(content)};
}

}  // namespace wayfix
