#pragma once

#include <string>

#include "core/mapping/survey/survey.h"

namespace wayfix::report {

/// A line on the whole survey, and one on a log.
std::string Headline(const survey::Survey& survey);
std::string Headline(const survey::LogOutcome& log);

/// One HTML page with no scripts: the tracks before and after, the closures, the fixes that were
/// rejected, and the weak stretches.
std::string MakeSurveyPage(const survey::Survey& survey, const std::string& name);

}  // namespace wayfix::report
