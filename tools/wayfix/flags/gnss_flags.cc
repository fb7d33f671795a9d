#include "wayfix/cli/flags/flags.h"

namespace wayfix::cli {

void AddGnssCommands(CLI::App& /*app*/, CLI::App& /*import*/) {}

}  // namespace wayfix::cli
