#pragma once

#include <functional>

#include "wayfix/check/survey.h"
#include "wayfix/io/log_reader.h"

namespace wayfix::check {

/// Reads every frame and reference pose. `report_progress` gets shares from 0 to 1.
Survey SurveyWholeLog(LogReader& log, const std::function<void(double)>& report_progress);

/// Reads the first minutes of the selected kinds of frame, the first few selected sweeps, and never
/// the reference. Call Select() on the log afterwards.
Survey SurveyStartOfLog(LogReader& log, const FrameSelection& selection);

}  // namespace wayfix::check
