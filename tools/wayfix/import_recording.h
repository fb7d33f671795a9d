#pragma once

#include <string>

#include "core/formats/import/source.h"

namespace wayfix::cli {

struct ImportBagArguments {
  importer::BagSource source;
  /// Print the topics, and write no log.
  bool list = false;
  std::string log;
};

struct ImportPcdArguments {
  importer::PcdSource source;
  std::string log;
};

void ImportBag(const ImportBagArguments& arguments);
void ImportPcd(const ImportPcdArguments& arguments);

}  // namespace wayfix::cli
