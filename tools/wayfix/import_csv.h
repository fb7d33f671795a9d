#pragma once

#include <string>

#include "core/formats/csv/source.h"

namespace wayfix::cli {

struct ImportCsvArguments {
  csv::Source source;
  std::string log;
};

void ImportCsv(const ImportCsvArguments& arguments);

}  // namespace wayfix::cli
