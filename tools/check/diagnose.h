#pragma once

#include "tools/check/map_probe.h"
#include "tools/check/report.h"
#include "tools/check/survey.h"

namespace wayfix::check {

/// Runs every check that the survey allows. `map` may be null. Findings come with the gravest
/// first.
Report Diagnose(const Survey& survey, const MapProbe* map = nullptr);

/// The repairs of all findings together.
std::vector<Change> AllRepairs(const Report& report);

}  // namespace wayfix::check
