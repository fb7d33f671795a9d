#pragma once

#include <string>

#include "tools/eval/run.h"
#include "tools/eval/score.h"

namespace wayfix::cli {

/// Scores a run against the reference poses of a log, and warns if the run's fixes repeat them.
/// Throws an Error if they cover none of the run.
eval::Comparison CompareWithReference(const eval::Run& run, const std::string& log_path);

}  // namespace wayfix::cli
