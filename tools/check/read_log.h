#pragma once

#include <functional>

#include "core/log/log_reader.h"
#include "tools/check/survey.h"

namespace wayfix::check {

/// Reads every frame and reference pose. `report_progress` gets shares from 0 to 1.
Survey SurveyWholeLog(LogReader& log, const std::function<void(double)>& report_progress);

/// Reads the first minutes of these kinds of frame, but only a few sweeps, and never the reference.
/// Call Select() on the log afterwards.
Survey SurveyStartOfLog(LogReader& log, const std::set<v1::Frame::ContentCase>& kinds);

}  // namespace wayfix::check
