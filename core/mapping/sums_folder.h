#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "core/map/map.h"
#include "core/mapping/tile_sums.h"

namespace wayfix {

/// Where the sums of the map in `map_folder` are: beside it, with ".sums" after its name.
std::filesystem::path SumsPathOf(const std::filesystem::path& map_folder);

/// Whether an entry of a folder is one that a SumsFolder writes.
bool IsSumsEntry(const std::filesystem::path& relative_path);

/// Tiles of sums on disk. A file is named for its content and is never changed, and one that is
/// replaced stays until the next Save(). So whenever the program ends, what was last saved is
/// whole.
class SumsFolder {
 public:
  /// The sums that belong to a map, or nothing if they are not beside it. Throws an Error if they
  /// are damaged, or are another map's.
  static std::optional<SumsFolder> Of(const Map& map);

  /// What was last saved in a folder, if anything. Throws an Error if that is damaged.
  static std::optional<MapIndex> SavedIn(const std::filesystem::path& folder);
  static bool IsSaved(const std::filesystem::path& folder);

  /// Opens a folder to write to. It keeps the tiles of `saved`, and removes all else.
  SumsFolder(std::filesystem::path folder, MapIndex saved);

  const MapIndex& index() const { return index_; }

  /// Empty where there is no tile. Throws an Error if the tile's file is missing or damaged.
  TileSums Load(GridIndex tile) const;
  void Store(GridIndex tile, const TileSums& sums);
  /// Stores another folder's tile without unpacking it.
  void Copy(GridIndex tile, const SumsFolder& source);

  /// Makes all that was stored last.
  void Save(const Grid& grid, const MapTotals& totals, const Bookmark& bookmark);
  /// Saves, and ties the sums to the map whose index file has this checksum.
  void Finish(const Grid& grid, const MapTotals& totals, uint32_t map_crc);
  /// Puts finished sums in the place of `folder`, and only then drops their bookmark.
  void MoveTo(const std::filesystem::path& folder);

 private:
  SumsFolder() = default;
  std::filesystem::path PathOf(GridIndex tile) const;
  void StoreFile(GridIndex tile, std::string_view file);
  void RemoveUnlisted() const;

  std::filesystem::path folder_;
  MapIndex index_;
  std::vector<std::pair<GridIndex, std::filesystem::path>> replaced_;
};

}  // namespace wayfix
