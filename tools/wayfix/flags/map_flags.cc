#include "wayfix/cli/flags/flags.h"

namespace wayfix::cli {

void AddMapCommands(CLI::App& /*app*/) {}

}  // namespace wayfix::cli
