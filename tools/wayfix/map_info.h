#pragma once

#include <string>

namespace wayfix::cli {

struct MapInfoArguments {
  std::string map;
  bool json = false;
};

/// Reads every tile, so that a damaged map is an error here and not in mid-drive.
void PrintMapInfo(const MapInfoArguments& arguments);

}  // namespace wayfix::cli
