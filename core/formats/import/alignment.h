#pragma once

#include <vector>

#include "core/base/remarks.h"
#include "core/formats/import/world_frame.h"

namespace wayfix::importer {

struct PlacedFix {
  Time time;
  Geodetic position;
  /// In east and north.
  double sigma_m = 0;
};

/// The turn about the vertical and the shift that best take the antenna's path onto the fixes.
/// `poses` are the body's, in the order of their times. Throws an Error if the two do not have the
/// same shape, or leave the turn in doubt.
WorldFrame AlignToFixes(const std::vector<LocalPose>& poses, const Eigen::Vector3d& antenna_m,
                        const std::vector<PlacedFix>& fixes, Remarks& remarks);

}  // namespace wayfix::importer
