#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "wayfix/map/tile.h"

// The names and the common wrapping of a map's files: eight bytes of magic, then the format
// version, the content's size and its CRC-32 as little-endian 32-bit numbers, then the content as
// one zstd frame.

namespace wayfix {

constexpr uint32_t kMapFormatVersion = 1;

struct MapFileKind {
  std::string_view magic;
  std::string_view name;
  size_t max_bytes;  ///< Of the file, and of its content.
};

constexpr MapFileKind kIndexFile{"WFXINDEX", "map index", size_t{256} << 20};
constexpr MapFileKind kTileFile{"WFXTILE\n", "map tile", size_t{4} << 20};

constexpr std::string_view kIndexFileName = "map.index";
constexpr std::string_view kTileFolderName = "tiles";
constexpr std::string_view kTileExtension = ".tile";

/// Relative to the map's folder.
std::filesystem::path TilePath(GridIndex index);

std::string Seal(const MapFileKind& kind, std::string_view content);

/// The inverse of Seal(). Throws an Error that names what is wrong.
std::string Unseal(const MapFileKind& kind, std::string_view file);

}  // namespace wayfix
