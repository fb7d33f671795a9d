#pragma once

#include <string>
#include <string_view>

#include "core/formats/apollo/map_config.h"

namespace wayfix::apollo {

/// One file of Apollo's lossy map: eight planes of a byte for each cell.
class Node {
 public:
  /// Throws an Error if `file` is damaged, or does not suit `config`.
  Node(std::string_view file, const MapConfig& config);

  /// What the file says of itself. The zone is negative in the south.
  int zone() const { return zone_; }
  GridIndex index() const { return index_; }

  /// The tile that is so many east and north of the node's corner.
  Tile Cut(GridIndex tile, double height_offset_m) const;

 private:
  int zone_ = 0;
  GridIndex index_;
  size_t columns_;
  size_t cells_;
  float least_altitude_m_ = 0;
  float least_ground_m_ = 0;
  std::string planes_;
};

}  // namespace wayfix::apollo
