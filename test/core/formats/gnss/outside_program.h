#pragma once

#include <string>
#include <vector>

namespace wayfix::gnss::recorded {

using Command = std::vector<std::string>;

/// Runs a program with its output discarded, and returns the seconds of CPU time that it took.
/// Throws an Error if it is missing or fails.
double RunProgram(Command command);

}  // namespace wayfix::gnss::recorded
