#include "wayfix/cli/config.h"

#include "wayfix/cli/configuration.h"

namespace wayfix::cli {

void PrintConfiguration(const ConfigArguments& arguments) {
  fmt::print("{}", FormatConfiguration(LoadConfiguration(arguments)));
}

}  // namespace wayfix::cli
