#include "wayfix/cli/flags/flags.h"

namespace wayfix::cli {

void AddRunCommands(CLI::App& /*app*/, CLI::App& /*import*/) {}

}  // namespace wayfix::cli
