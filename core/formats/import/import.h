#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/base/remarks.h"
#include "core/formats/import/source.h"
#include "core/formats/ros/topic.h"

// Any fault of the input is an Error that names it, and leaves an older log as it was.

namespace wayfix::importer {

struct Counts {
  size_t sweeps = 0;
  size_t points = 0;
  size_t imu_samples = 0;
  size_t fixes = 0;
  size_t wheel_speeds = 0;
  size_t reference_poses = 0;
};

/// Gets the share that is done.
using Report = std::function<void(double)>;

std::vector<ros::Topic> ListTopics(const std::vector<std::string>& paths, const Report& report,
                                   Remarks& remarks);

Counts ImportBag(const BagSource& source, const std::string& log, const Report& report,
                 Remarks& remarks);

Counts ImportPcd(const PcdSource& source, const std::string& log, const Report& report,
                 Remarks& remarks);

}  // namespace wayfix::importer
