#pragma once

#include <string>
#include <vector>

namespace wayfix::cli {

struct MapRenderArguments {
  std::string map;
  std::string picture;
  std::string layer = "intensity";
  int max_side = 4096;
};

/// The values of --layer.
std::vector<std::string> MapLayerNames();

void RenderMapPicture(const MapRenderArguments& arguments);

}  // namespace wayfix::cli
