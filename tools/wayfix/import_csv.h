#pragma once

#include <string>

#include "wayfix/csv/source.h"

namespace wayfix::cli {

struct ImportCsvArguments {
  csv::Source source;
  std::string log;
};

void ImportCsv(const ImportCsvArguments& arguments);

}  // namespace wayfix::cli
