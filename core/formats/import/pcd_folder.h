#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "core/base/remarks.h"
#include "core/formats/import/pose_list.h"
#include "core/formats/import/source.h"

namespace wayfix::importer {

struct PcdFile {
  std::filesystem::path path;
  /// Absent if only its points can tell.
  std::optional<Time> stamp;
};

/// The sweeps' files in the order of their times, or else of the numbers in their names. KITTI's
/// `poses`, which have no times, get those of their sweeps. `poses` may be null.
std::vector<PcdFile> ListPcdFiles(const PcdSource& source, PoseList* poses, Remarks& remarks);

}  // namespace wayfix::importer
