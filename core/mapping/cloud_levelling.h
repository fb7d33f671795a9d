#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <vector>

namespace wayfix {

/// Finds which way is up in a merged cloud. A SLAM's frame leans as its sensor did at the start. It
/// keeps only a bounded sample of whole blocks of the cloud.
class CloudLeveller {
 public:
  void Add(const Eigen::Vector3d& point_m);

  /// By the walls and poles, and where those do not tell by the ground, which may slope. The
  /// cloud's z must be within 45 degrees of it. Nothing if the cloud shows no surfaces.
  std::optional<Eigen::Vector3d> Up() const;

 private:
  struct Kept {
    Eigen::Vector3f point_m;
    uint32_t rank;
  };

  std::optional<Eigen::Vector3d> first_m_;
  std::vector<Kept> kept_;
  uint32_t max_rank_ = UINT32_MAX;
};

}  // namespace wayfix
