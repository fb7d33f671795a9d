#pragma once

#include <Eigen/Core>
#include <array>
#include <vector>

#include "tools/sim/road.h"
#include "tools/sim/surface.h"

namespace wayfix::sim {

/// Triangles, placed by road coordinates so that long things follow the road's bends.
class Mesh {
 public:
  struct Triangle {
    std::array<Eigen::Vector3f, 3> corners;  ///< In road coordinates.
    Surface surface;
  };

  void AddTriangle(const Eigen::Vector3d& first, const Eigen::Vector3d& second,
                   const Eigen::Vector3d& third, const Surface& surface);
  /// The corners go round it.
  void AddQuad(const std::array<Eigen::Vector3d, 4>& corners, const Surface& surface);
  /// Between two opposite corners.
  void AddBox(const Eigen::Vector3d& first, const Eigen::Vector3d& second, const Surface& surface);

  const std::vector<Triangle>& triangles() const { return triangles_; }

 private:
  std::vector<Triangle> triangles_;
};

}  // namespace wayfix::sim
