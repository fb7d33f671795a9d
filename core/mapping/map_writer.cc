#include "core/mapping/map_writer.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "core/base/compression.h"
#include "core/base/error.h"
#include "core/base/output_path.h"
#include "core/map/tile_codec.h"

namespace wayfix {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kLockName = "wayfix.lock";

bool IsMapEntry(const fs::path& path) {
  return path == kIndexFileName || path == kTileFolderName ||
         (path.parent_path() == kTileFolderName && path.extension() == kTileExtension);
}

fs::path CheckedMapFolder(const fs::path& folder) {
  CheckReplaceable(folder, "map", IsMapEntry);
  CheckReplaceable(SumsPathOf(folder), "map's sums", IsSumsEntry);
  if (fs::is_symlink(SumsPathOf(folder))) {
    throw Error("{}: is a link, but sums are written beside their map; link the map instead",
                SumsPathOf(folder).string());
  }
  return ResolveOutput(folder);
}

bool AreSumsOf(const MapIndex& sums, const fs::path& map_folder) {
  const fs::path index = map_folder / kIndexFileName;
  return sums.map_crc != 0 && fs::exists(index) && !fs::is_empty(index) &&
         sums.map_crc == Crc32(ReadFile(index, kIndexFile.max_bytes));
}

}  // namespace

MapWriter::Workplace::Workplace(const fs::path& map_folder)
    : folder_(fs::path(map_folder).concat(".unfinished")) {
  std::error_code failure;
  fs::create_directory(folder_, failure);
  if (failure) throw Error("{}: cannot write: {}", map_folder.string(), failure.message());
  // The lock's file also tells this folder from a user's own of the same name.
  const fs::path lock_path = folder_ / kLockName;
  if (!fs::is_empty(folder_) && !fs::exists(lock_path)) {
    throw Error("{}: is in the way of building the map; move it, or name another folder",
                folder_.string());
  }
  lock_ = open(lock_path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (lock_ < 0) {
    throw Error("{}: cannot write: {}", folder_.string(), std::generic_category().message(errno));
  }
  // Some network file systems have no locks, and say so with another error.
  if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(lock_);
    throw Error("{}: another wayfix is writing this map; wait for it, or name another folder",
                map_folder.string());
  }
}

MapWriter::Workplace::~Workplace() {
  std::error_code ignored;
  fs::remove_all(map(), ignored);
  fs::remove_all(SumsFolder::IsSaved(sums()) ? scratch() : folder_, ignored);
  close(lock_);
}

MapIndex MapWriter::TakeUpSavedWork(const std::string& job) const {
  // About a minute of work.
  constexpr uint64_t kSweepsWorthKeeping = 1000;
  RestoreFolder(folder_);
  RestoreFolder(SumsPathOf(folder_));
  const std::string unfinished = workplace_.sums().parent_path().string();
  std::optional<MapIndex> saved;
  try {
    saved = SumsFolder::SavedIn(workplace_.sums());
  } catch (const Error& error) {
    throw Error("{}; remove {} to start afresh", error.what(), unfinished);
  }
  if (!saved) return {};
  if (!job.empty() && saved->bookmark.job == job) return *std::move(saved);
  // After the last exchange these are the old sums, which may be partly removed.
  const std::optional<MapIndex> in_place = SumsFolder::SavedIn(SumsPathOf(folder_));
  if (AreSumsOf(*saved, folder_) && !(in_place && AreSumsOf(*in_place, folder_))) {
    SumsFolder(workplace_.sums(), *std::move(saved)).MoveTo(SumsPathOf(folder_));
  } else if (!saved->bookmark.job.empty() && saved->totals.sweeps >= kSweepsWorthKeeping) {
    throw Error(
        "{}: holds {} sweeps of a build with other logs or settings; run that command "
        "again to finish it, or remove the folder",
        unfinished, saved->totals.sweeps);
  }
  return {};
}

MapWriter::MapWriter(const fs::path& folder, const std::string& job)
    : folder_(CheckedMapFolder(folder)),
      workplace_(folder_),
      sums_(workplace_.sums(), TakeUpSavedWork(job)) {
  for (const fs::path& fresh : {workplace_.map(), workplace_.scratch()}) {
    fs::remove_all(fresh);
    fs::create_directory(fresh);
  }
  fs::create_directory(workplace_.map() / kTileFolderName);
}

void MapWriter::AddLevels(GridIndex index, std::span<const Tile> levels) {
  TileEntry entry;
  std::vector<std::string> pieces;
  for (const Tile& tile : levels) {
    const auto occupied = Tile::kCells - std::ranges::count(tile.cells, 0, &Cell::count);
    if (occupied == 0) continue;
    entry.occupied_cells += occupied;
    entry.surfels += tile.surfels.size();
    entry.levels.push_back(tile.level);
    AppendNested(EncodeTile(tile), pieces);
  }
  if (pieces.empty()) return;
  const std::string file = Seal(kTileFile, pieces);
  WriteFile(workplace_.map() / TilePath(index), file);
  entry.file_bytes = file.size();
  entry.file_crc = Crc32(file);
  tiles_[index] = std::move(entry);
}

void MapWriter::Copy(GridIndex index, const Map& source) {
  const auto entry = source.tiles().find(index);
  if (entry == source.tiles().end()) return;
  WriteFile(workplace_.map() / TilePath(index),
            ReadListedFile(source.folder() / TilePath(index), kTileFile, entry->second));
  tiles_.insert(*entry);
}

void MapWriter::Commit(const Grid& grid, const MapTotals& totals) {
  if (tiles_.empty()) throw Error("{}: no cell is occupied, so there is no map", folder_.string());
  // Hours may have passed since the first look.
  CheckedMapFolder(folder_);
  const uint32_t map_crc = WriteMapIndex(workplace_.map() / kIndexFileName, {grid, tiles_, totals});
  SyncFolder(workplace_.map() / kTileFolderName);
  SyncFolder(workplace_.map());
  if (sums_.index().tiles.empty()) {
    ReplaceFolder(workplace_.map(), folder_);
    fs::remove_all(SumsPathOf(folder_));
    return;
  }
  sums_.Finish(grid, totals, map_crc);
  ReplaceFolder(workplace_.map(), folder_);
  sums_.MoveTo(SumsPathOf(folder_));
}

}  // namespace wayfix
