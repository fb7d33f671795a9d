#pragma once

#include <string>
#include <vector>

#include "core/log/slice.h"

namespace wayfix::cli {

struct MapMergeArguments {
  std::vector<std::string> sources;
  std::string map;
  Slice tiles;
  bool replace = false;
  bool json = false;
};

void MergeMaps(const MapMergeArguments& arguments);

}  // namespace wayfix::cli
