#include "tools/wayfix/config.h"

#include "core/log/configuration.h"

namespace wayfix::cli {

void PrintConfiguration(const ConfigSources& arguments) {
  fmt::print("{}", FormatConfiguration(LoadConfiguration(arguments)));
}

}  // namespace wayfix::cli
