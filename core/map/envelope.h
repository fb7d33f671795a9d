#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "core/map/tile.h"

// The names and the common wrapping of a map's files: eight bytes of magic, then the format
// version, the content's size and its CRC-32 as little-endian 32-bit numbers, then the content as
// one or more zstd frames.

namespace wayfix {

constexpr uint32_t kMapFormatVersion = 3;

struct MapFileKind {
  std::string_view magic;
  std::string_view name;
  size_t max_bytes;  ///< Of the file, and of its content.
  int compression_level = 1;
};

constexpr MapFileKind kIndexFile{"WFXINDEX", "map index", size_t{256} << 20};
/// From level 13 on, zstd weighs each repeat against its cost, and leaves the chance ones in noise.
constexpr MapFileKind kTileFile{"WFXTILE\n", "map tile", size_t{16} << 20, 13};
constexpr MapFileKind kSumsFile{"WFXSUMS\n", "tile of sums", size_t{96} << 20};

constexpr std::string_view kIndexFileName = "map.index";
constexpr std::string_view kTileFolderName = "tiles";
constexpr std::string_view kTileExtension = ".tile";

/// Relative to the map's folder.
std::filesystem::path TilePath(GridIndex index);

/// The content is all `pieces` in a row. Each is compressed apart, with code tables of its own.
std::string Seal(const MapFileKind& kind, const std::vector<std::string>& pieces);

/// Adds the pieces of a message to those of another, whose field 15 it becomes an entry of.
void AppendNested(const std::vector<std::string>& inner, std::vector<std::string>& pieces);

struct Unsealed {
  uint32_t version;
  std::string content;
};

/// The inverse of Seal(), for any version up to today's. Throws an Error that names what is wrong.
Unsealed Unseal(const MapFileKind& kind, std::string_view file);

}  // namespace wayfix
