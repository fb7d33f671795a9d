#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "core/mapping/surveyed_poses.h"

// The folder of a survey: poses.csv, summary.json and report.html.

namespace wayfix::survey {
struct Survey;
}

namespace wayfix::cli {

bool IsSurveyFile(const std::filesystem::path& relative_path);

/// Replaces an earlier survey whole. Returns the summary.
std::string WriteSurvey(const survey::Survey& survey, const std::filesystem::path& folder);

struct StoredSurvey {
  SurveyedPoses poses;
  /// That of its x_m and y_m. A table of poses alone does not say.
  std::optional<Grid> grid;
};

/// Reads a survey's folder, or a table of poses alone. Throws an Error if it is damaged or too new.
StoredSurvey ReadSurvey(const std::filesystem::path& path);

}  // namespace wayfix::cli
