#include "core/mapping/merge.h"

#include <algorithm>
#include <set>
#include <utility>

#include "core/base/error.h"
#include "core/geo/zone_name.h"

namespace wayfix {

MapMerger::MapMerger(const std::vector<std::filesystem::path>& folders) {
  for (const std::filesystem::path& folder : folders) {
    Map map(folder);
    const Map& first = sources_.empty() ? map : sources_.front().map;
    if (map.grid().epsg_code() != first.grid().epsg_code()) {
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
    const Tile tile = first.map.Load(index).value();
    writer.sums().Store(index, TileSums(tile));
    writer.Add(index, tile);
    return;
  }
  TileSums sums;
  for (const Source& source : sources_) {
    if (!has_it(source)) continue;
    sums.Add(source.sums ? source.sums->Load(index) : TileSums(source.map.Load(index).value()));
  }
  writer.sums().Store(index, sums);
  writer.Add(index, sums.Statistics());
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
