#pragma once

#include <string>

namespace wayfix::cli {

struct MapImportApolloArguments {
  std::string source;
  std::string map;
  std::string zone;  ///< Needed only where the source has several.
  double height_offset_m = 0;
  bool json = false;
};

void ImportApolloMap(const MapImportApolloArguments& arguments);

}  // namespace wayfix::cli
