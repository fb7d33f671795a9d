#pragma once

#include <string>

namespace wayfix::cli {

/// Writes NAME.public and NAME.secret.
void Keygen(const std::string& name);

}  // namespace wayfix::cli
