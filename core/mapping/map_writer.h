#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "core/map/map_index.h"
#include "core/mapping/sums_folder.h"

namespace wayfix {

/// Writes a map and its sums. The work is done in a folder beside them, with ".unfinished" after
/// the map's name. An earlier map of that name is untouched until Commit() replaces it whole.
class MapWriter {
 public:
  /// Takes up the sums that were last saved for the same `job`, if that is not empty. Throws an
  /// Error if `folder` cannot be written, holds anything but a map, has another writer, or has much
  /// saved work of another job.
  explicit MapWriter(const std::filesystem::path& folder, const std::string& job = "");

  SumsFolder& sums() { return sums_; }
  /// An empty folder that goes away with the writer.
  std::filesystem::path scratch() const { return workplace_.scratch(); }
  bool empty() const { return tiles_.empty(); }

  /// A tile with no occupied cell is left out.
  void Add(GridIndex index, const Tile& tile) { AddLevels(index, {&tile, 1}); }
  /// The same for each of a place's levels, from the lowest up.
  void AddLevels(GridIndex index, std::span<const Tile> levels);
  /// Adds another map's tile as it is, if it has one there.
  void Copy(GridIndex index, const Map& source);

  /// Throws an Error if no tile was added. With no sums stored, the map has none.
  void Commit(const Grid& grid, const MapTotals& totals);

 private:
  /// The unfinished folder, locked. It is removed at the end unless it holds saved sums.
  class Workplace {
   public:
    explicit Workplace(const std::filesystem::path& map_folder);
    Workplace(const Workplace&) = delete;
    Workplace& operator=(const Workplace&) = delete;
    ~Workplace();

    std::filesystem::path scratch() const { return folder_ / "scratch"; }
    std::filesystem::path map() const { return folder_ / "map"; }
    std::filesystem::path sums() const { return folder_ / "sums"; }

   private:
    std::filesystem::path folder_;
    int lock_ = -1;
  };

  /// What to go on from. It first completes a commit that was cut off.
  MapIndex TakeUpSavedWork(const std::string& job) const;

  std::filesystem::path folder_;
  Workplace workplace_;
  SumsFolder sums_;
  TileEntries tiles_;
};

}  // namespace wayfix
