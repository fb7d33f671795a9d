#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <vector>

#include "core/formats/apollo/map_config.h"
#include "core/geo/grid.h"

namespace wayfix::apollo {

struct NodeFile {
  std::filesystem::path path;
  GridIndex index;
};

/// The folder of one of Apollo's lossy maps. Every fault is an Error that names its file.
class LossyMap {
 public:
  /// `zone` chooses, where the map has several.
  LossyMap(const std::filesystem::path& folder, const std::optional<Grid>& zone);

  const Grid& grid() const { return grid_; }
  const std::vector<NodeFile>& nodes() const { return nodes_; }  ///< Never empty.

  /// Gives `take` each tile of a node, with `height_offset_m` added to its altitudes.
  void Read(const NodeFile& file, double height_offset_m,
            const std::function<void(GridIndex, const Tile&)>& take) const;

 private:
  MapConfig config_;
  Grid grid_{1, true};
  std::vector<NodeFile> nodes_;
};

}  // namespace wayfix::apollo
