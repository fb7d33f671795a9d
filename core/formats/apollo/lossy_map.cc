#include "core/formats/apollo/lossy_map.h"

#include <fmt/ranges.h>

#include <map>

#include "core/base/error.h"
#include "core/base/file.h"
#include "core/base/text.h"
#include "core/formats/apollo/node.h"
#include "core/geo/zone_name.h"

namespace wayfix::apollo {
namespace {

namespace fs = std::filesystem;

template <typename Work>
auto Naming(const fs::path& path, const Work& work) {
  try {
    return work();
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
}

/// The entries whose names are whole numbers up to `most`, by those numbers. None if it is missing.
std::map<int, fs::path> NumberedEntries(const fs::path& folder, int most) {
  std::map<int, fs::path> entries;
  if (!fs::is_directory(folder)) return entries;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const std::string name = entry.path().filename().string();
    if (name.find_first_not_of("0123456789") != std::string::npos) continue;
    const double number = ParseNumber(name).value_or(INFINITY);
    if (number > most) throw Error("{}: its number is over {}", entry.path().string(), most);
    entries[static_cast<int>(number)] = entry.path();
  }
  return entries;
}

/// The folders of nodes, by the names of their zones.
std::map<std::string, fs::path> ZoneFolders(const fs::path& folder) {
  std::map<std::string, fs::path> zones;
  for (const bool north : {true, false}) {
    for (const auto& [zone, path] : NumberedEntries(folder / (north ? "north" : "south"), 60)) {
      zones[Naming(path, [&, number = zone] { return ZoneName({number, north}); })] = path;
    }
  }
  return zones;
}

}  // namespace

LossyMap::LossyMap(const fs::path& folder, const std::optional<Grid>& zone) {
  constexpr size_t kMaxConfigBytes = 1 << 20;
  const fs::path config_path = folder / "config.xml";
  if (!fs::exists(config_path)) {
    throw Error("{}: is not Apollo's map: that is a folder with a config.xml", folder.string());
  }
  const std::string text = ReadTextFile(config_path, kMaxConfigBytes);
  config_ = Naming(config_path, [&] { return ParseMapConfig(text); });

  const fs::path nodes_folder = folder / fmt::format("map/{:03}", config_.resolution_id);
  const std::map<std::string, fs::path> zones = ZoneFolders(nodes_folder);
  if (zones.empty())
    throw Error("{}: holds no zone's folder, such as north/50", nodes_folder.string());
  const auto chosen = zone ? zones.find(ZoneName(*zone)) : zones.begin();
  if (chosen == zones.end() || (!zone && zones.size() > 1)) {
    std::vector<std::string> names;
    names.reserve(zones.size());
    for (const auto& [name, path] : zones) names.push_back(name);
    throw Error("{}: its UTM zones are {}; choose one with --utm-zone", folder.string(),
                fmt::join(names, ", "));
  }
  grid_ = ParseZoneName(chosen->first);

  constexpr int kMaxTiles = 1 << 19;
  for (const auto& [north, row] :
       NumberedEntries(chosen->second, kMaxTiles / config_.node_tiles.north - 1)) {
    for (const auto& [east, path] : NumberedEntries(row, kMaxTiles / config_.node_tiles.east - 1)) {
      nodes_.push_back({path, {east, north}});
    }
  }
  if (nodes_.empty()) throw Error("{}: holds no node of a map", chosen->second.string());
}

void LossyMap::Read(const NodeFile& file, double height_offset_m,
                    const std::function<void(GridIndex, const Tile&)>& take) const {
  constexpr size_t kMaxNodeBytes = size_t{40} << 20;
  const std::string bytes = ReadFile(file.path, kMaxNodeBytes);
  const Node node = Naming(file.path, [&] { return Node(bytes, config_); });
  if (node.index() != file.index || node.zone() != (grid_.north() ? 1 : -1) * grid_.zone()) {
    throw Error("{}: it is in the wrong place: it says that it is node {}/{} of zone {}",
                file.path.string(), node.index().north, node.index().east, node.zone());
  }
  const GridIndex& size = config_.node_tiles;
  for (int north = 0; north < size.north; ++north) {
    for (int east = 0; east < size.east; ++east) {
      take({config_.origin.east + file.index.east * size.east + east,
            config_.origin.north + file.index.north * size.north + north},
           Naming(file.path, [&] { return node.Cut({east, north}, height_offset_m); }));
    }
  }
}

}  // namespace wayfix::apollo
