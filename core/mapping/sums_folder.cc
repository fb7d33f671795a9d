#include "core/mapping/sums_folder.h"

#include <set>
#include <utility>

#include "core/base/compression.h"
#include "core/base/error.h"
#include "core/base/output_path.h"

namespace wayfix {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kSumsIndexName = "sums.index";
constexpr std::string_view kSumsExtension = ".sums";

}  // namespace

fs::path SumsPathOf(const fs::path& map_folder) {
  return ResolveOutput(map_folder).concat(kSumsExtension);
}

bool IsSumsEntry(const fs::path& relative_path) {
  return relative_path == kSumsIndexName ||
         (!relative_path.has_parent_path() && relative_path.extension() == kSumsExtension);
}

std::optional<SumsFolder> SumsFolder::Of(const Map& map) {
  SumsFolder sums;
  sums.folder_ = SumsPathOf(map.folder());
  if (!fs::exists(sums.folder_)) return std::nullopt;
  sums.index_ = ReadMapIndex(sums.folder_ / kSumsIndexName);
  if (sums.index_.map_crc != map.index().file_crc) {
    throw Error(
        "{}: holds the sums of another map than {}; run again any command that was cut off "
        "while writing that map, or bring the right sums, or move these away",
        sums.folder_.string(), map.folder().string());
  }
  return sums;
}

bool SumsFolder::IsSaved(const fs::path& folder) {
  std::error_code ignored;
  return fs::exists(folder / kSumsIndexName, ignored);
}

std::optional<MapIndex> SumsFolder::SavedIn(const fs::path& folder) {
  if (!IsSaved(folder)) return std::nullopt;
  return ReadMapIndex(folder / kSumsIndexName);
}

SumsFolder::SumsFolder(fs::path folder, MapIndex saved)
    : folder_(std::move(folder)), index_(std::move(saved)) {
  fs::create_directories(folder_);
  if (index_.tiles.empty()) fs::remove(folder_ / kSumsIndexName);
  RemoveUnlisted();
}

void SumsFolder::RemoveUnlisted() const {
  std::set<fs::path> listed{folder_ / kSumsIndexName};
  for (const auto& [tile, entry] : index_.tiles) listed.insert(PathOf(tile));
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    if (!listed.contains(entry.path())) fs::remove(entry.path());
  }
}

fs::path SumsFolder::PathOf(GridIndex tile) const {
  return folder_ / fmt::format("{}_{}_{:08x}{}", tile.east, tile.north,
                               index_.tiles.at(tile).file_crc, kSumsExtension);
}

TileSums SumsFolder::Load(GridIndex tile) const {
  const auto entry = index_.tiles.find(tile);
  if (entry == index_.tiles.end()) return {};
  const std::string file = ReadListedFile(PathOf(tile), kSumsFile, entry->second);
  try {
    return TileSums::Decode(Unseal(kSumsFile, file).content);
  } catch (const Error& error) {
    throw Error("{}: {}", PathOf(tile).string(), error.what());
  }
}

void SumsFolder::Store(GridIndex tile, const TileSums& sums) {
  StoreFile(tile, Seal(kSumsFile, sums.Encode()));
}

void SumsFolder::Copy(GridIndex tile, const SumsFolder& source) {
  StoreFile(tile, ReadListedFile(source.PathOf(tile), kSumsFile, source.index_.tiles.at(tile)));
}

void SumsFolder::StoreFile(GridIndex tile, std::string_view file) {
  if (index_.tiles.contains(tile)) replaced_.emplace_back(tile, PathOf(tile));
  index_.tiles[tile] = {.file_bytes = file.size(), .file_crc = Crc32(file)};
  WriteFile(PathOf(tile), file);
}

void SumsFolder::Save(const Grid& grid, const MapTotals& totals, const Bookmark& bookmark) {
  index_.grid = grid;
  index_.totals = totals;
  index_.bookmark = bookmark;
  SyncFolder(folder_);
  WriteMapIndex(folder_ / kSumsIndexName, index_);
  SyncFolder(folder_);
  for (const auto& [tile, path] : std::exchange(replaced_, {})) {
    if (path != PathOf(tile)) fs::remove(path);
  }
}

void SumsFolder::Finish(const Grid& grid, const MapTotals& totals, uint32_t map_crc) {
  index_.map_crc = map_crc;
  Save(grid, totals, index_.bookmark);
}

void SumsFolder::MoveTo(const fs::path& folder) {
  ReplaceFolder(std::exchange(folder_, folder), folder);
  Save(index_.grid, index_.totals, {});
}

}  // namespace wayfix
