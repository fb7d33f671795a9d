#pragma once

#include <string>
#include <vector>

#include "core/formats/import/source.h"
#include "core/log/config_sources.h"

namespace wayfix::cli {

struct MapImportPcdArguments {
  /// Files, and folders of them.
  std::vector<std::string> sources;
  std::string map;
  /// If it says nothing, the map has a local frame.
  importer::WorldOptions world;
  cloud::Options clouds{.point_times = "none"};
  bool keep_tilt = false;
  ConfigSources config;
  bool json = false;
};

void ImportPcdMap(const MapImportPcdArguments& arguments);

}  // namespace wayfix::cli
