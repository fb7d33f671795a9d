#include "tools/sim/mesh.h"

#include <cmath>

namespace wayfix::sim {

void Mesh::AddTriangle(const Eigen::Vector3d& first, const Eigen::Vector3d& second,
                       const Eigen::Vector3d& third, const Surface& surface) {
  triangles_.push_back({{first.cast<float>(), second.cast<float>(), third.cast<float>()}, surface});
}

void Mesh::AddQuad(const std::array<Eigen::Vector3d, 4>& corners, const Surface& surface) {
  AddTriangle(corners[0], corners[1], corners[2], surface);
  AddTriangle(corners[0], corners[2], corners[3], surface);
}

void Mesh::AddBox(const Eigen::Vector3d& first, const Eigen::Vector3d& second,
                  const Surface& surface) {
  const auto outline = [&](double along_m) {
    return std::array<Eigen::Vector3d, 4>{{{along_m, first.y(), first.z()},
                                           {along_m, second.y(), first.z()},
                                           {along_m, second.y(), second.z()},
                                           {along_m, first.y(), second.z()}}};
  };
  AddQuad(outline(first.x()), surface);
  AddQuad(outline(second.x()), surface);
  constexpr double kLongestPieceM = 6;
  const double length_m = second.x() - first.x();
  const int pieces = 1 + static_cast<int>(std::abs(length_m) / kLongestPieceM);
  for (int piece = 0; piece < pieces; ++piece) {
    const auto near = outline(first.x() + length_m * piece / pieces);
    const auto far = outline(first.x() + length_m * (piece + 1) / pieces);
    for (size_t side = 0; side < near.size(); ++side) {
      const size_t next = (side + 1) % near.size();
      AddQuad({near[side], near[next], far[next], far[side]}, surface);
    }
  }
}

}  // namespace wayfix::sim
