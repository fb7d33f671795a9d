#pragma once

#include <Eigen/Core>
#include <array>
#include <memory>

#include "tools/sim/mesh.h"

struct RTCDeviceTy;
struct RTCSceneTy;

namespace wayfix::sim {

/// Where a ray ends.
struct Echo {
  float range_m = 0;  ///< Infinite if it meets nothing.
  float brightness = 0;
};

/// The scenery, ready for rays.
class World {
 public:
  static constexpr int kFanRays = 16;
  using Fan = std::array<Eigen::Vector3f, kFanRays>;

  World(const Scene& scene, const Road& road, uint64_t seed, bool later);

  /// Rays from one origin along unit directions.
  std::array<Echo, kFanRays> Cast(const Eigen::Vector3f& origin_m, const Fan& directions,
                                  float max_range_m) const;

  /// How far it is to the first thing in a direction; infinite under open sky.
  float Distance(const Eigen::Vector3d& origin_m, const Eigen::Vector3d& direction) const;

 private:
  Scene scene_;
  uint64_t seed_;
  Mesh mesh_;
  std::shared_ptr<RTCDeviceTy> device_;
  std::shared_ptr<RTCSceneTy> rays_;
};

}  // namespace wayfix::sim
