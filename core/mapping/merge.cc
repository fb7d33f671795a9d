#include "core/mapping/merge.h"

#include <algorithm>
#include <set>
#include <utility>

#include "core/base/error.h"
#include "core/geo/zone_name.h"

namespace wayfix {
namespace {

std::vector<Tile> LevelsOf(const Map& map, GridIndex index) {
  std::vector<Tile> levels(map.tiles().at(index).levels.size());
  for (size_t level = 0; level < levels.size(); ++level) {
    levels[level] = map.Load(index, level).value();
  }
  return levels;
}

}  // namespace

TileSums MapMerger::Source::Load(GridIndex index) const {
  if (sums) return sums->Load(index);
  TileSums rough;
  for (const Tile& level : LevelsOf(map, index)) rough.Add(TileSums(level));
  return rough;
}

MapMerger::MapMerger(const std::vector<std::filesystem::path>& folders, bool replaces)
    : replaces_(replaces) {
  for (const std::filesystem::path& folder : folders) {
    Map map(folder);
    const Map& first = sources_.empty() ? map : sources_.front().map;
    if (map.grid().is_local() != first.grid().is_local()) {
      throw Error("{} and {} cannot be joined: only one of them is tied to the earth",
                  first.folder().string(), folder.string());
    }
    if (map.grid() != first.grid()) {
      throw Error("{}: is in UTM zone {}, and {} in {}; build it again with --utm-zone {}",
                  folder.string(), ZoneName(map.grid()), first.folder().string(),
                  ZoneName(first.grid()), ZoneName(first.grid()));
    }
    for (const uint64_t log : map.index().totals.logs) {
      if (totals_.logs.insert(log).second) continue;
      throw Error(
          "{}: has sweeps that a map before it has too, so they would count twice; it may "
          "be merged already",
          folder.string());
    }
    totals_.sweeps += map.sweeps();
    totals_.disagreement_mm = std::max(totals_.disagreement_mm, map.index().totals.disagreement_mm);
    totals_.points += map.points();
    std::optional<SumsFolder> sums = SumsFolder::Of(map);
    sources_.push_back({std::move(map), std::move(sums)});
  }
}

std::vector<GridIndex> MapMerger::Tiles() const {
  std::set<GridIndex> tiles;
  for (const Source& source : sources_) {
    for (const auto& [index, entry] : source.tiles()) tiles.insert(index);
  }
  return {tiles.begin(), tiles.end()};
}

std::vector<std::filesystem::path> MapMerger::MapsWithoutSums() const {
  std::vector<std::filesystem::path> folders;
  for (const Source& source : sources_) {
    if (!source.sums) folders.push_back(source.map.folder());
  }
  return folders;
}

void MapMerger::WriteTile(GridIndex index, MapWriter& writer) const {
  const auto has_it = [&](const Source& source) { return source.tiles().contains(index); };
  const Source& first = *std::ranges::find_if(sources_, has_it);
  const bool is_alone = std::ranges::count_if(sources_, has_it) == 1;
  if (is_alone && first.sums) {
    writer.sums().Copy(index, *first.sums);
    writer.Copy(index, first.map);
    return;
  }
  if (is_alone) {
    writer.sums().Store(index, first.Load(index));
    writer.AddLevels(index, LevelsOf(first.map, index));
    return;
  }
  TileSums sums;
  for (const Source& source : sources_) {
    if (!has_it(source)) continue;
    const TileSums added = source.Load(index);
    if (replaces_) sums.MakeWayFor(added);
    sums.Add(added);
  }
  writer.sums().Store(index, sums);
  writer.AddLevels(index, sums.Levels());
}

void MapMerger::Write(const std::vector<GridIndex>& tiles, MapWriter& writer,
                      const std::function<void(double)>& on_progress) const {
  double done = 0;
  for (const GridIndex index : tiles) {
    WriteTile(index, writer);
    on_progress(++done / tiles.size());
  }
  const bool has_first = !tiles.empty() && tiles.front() == Tiles().front();
  writer.Commit(sources_.front().map.grid(), has_first ? totals_ : MapTotals());
}

}  // namespace wayfix
