#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/map/map.h"

namespace wayfix {

enum class MapLayer { kIntensity, kIntensitySigma, kAltitude, kAltitudeSigma, kGround, kCount };

/// One layer of a map seen from above, north up.
struct MapImage {
  int width = 0;
  int height = 0;
  double pixel_size_m = 0;
  /// The image's north-west corner in the map's grid.
  double west_m = 0;
  double north_m = 0;
  /// The values of the darkest and the brightest colour: the 1st and the 99th percentile.
  double low = 0;
  double high = 0;
  std::vector<uint8_t> rgba;  ///< Empty cells are transparent.
};

/// Pixels are one cell wide, or as many more, by doubling, as keeps both sides within `max_side`.
/// `on_progress` hears the share that is done.
MapImage RenderMap(const Map& map, MapLayer layer, int max_side,
                   const std::function<void(double)>& on_progress);

std::string EncodePng(const MapImage& image);

/// The six lines of an ESRI world file, which place the image in the map's grid.
std::string EncodeWorldFile(const MapImage& image);

}  // namespace wayfix
