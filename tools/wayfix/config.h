#pragma once

#include "core/log/config_sources.h"

namespace wayfix::cli {

/// `wayfix config`.
void PrintConfiguration(const ConfigSources& arguments);

}  // namespace wayfix::cli
