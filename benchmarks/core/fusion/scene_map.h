#pragma once

#include <filesystem>
#include <memory>

#include "core/geo/trajectory.h"
#include "core/map/map.h"
#include "tools/sim/drive.h"

namespace wayfix::benchmarks {

Trajectory ReferenceOf(const sim::Drive& drive, int64_t period_ns);

struct SceneSurvey {
  int beams = 64;
  /// How far its poses are off on the earth, and the doubt that they state of that.
  Eigen::Vector3d shift_enu_m = Eigen::Vector3d::Zero();
  float stated_sigma_m = 0;
};

/// A map of the scene's mapping pass, in a folder that goes away with it. One for each thread.
class SceneMap {
 public:
  SceneMap(sim::DriveOptions options, const SceneSurvey& survey);
  SceneMap(const SceneMap&) = delete;
  SceneMap& operator=(const SceneMap&) = delete;
  ~SceneMap();

  std::shared_ptr<const Map> Open() const { return std::make_shared<Map>(folder_); }

 private:
  std::filesystem::path folder_;
};

}  // namespace wayfix::benchmarks
