#pragma once

#include <vector>

#include "core/map/tile.h"

namespace wayfix {

/// Tells where one sweep saw something stand, and where it saw that nothing does. A wall is never
/// seen through. The place of a passing car is, before the car comes and after it has gone.
class SightLines {
 public:
  /// The verdicts are on patches of this many cells along a side.
  static constexpr int kPatchCells = 4;

  struct Sighting {
    GridIndex cell;  ///< One of the patch's.
    bool blocked;
    uint32_t weight;
  };

  explicit SightLines(GridIndex lidar_cell);

  /// Both take the cell of a point. One that is over 64 m from the LiDAR is ignored.
  void AddGround(GridIndex cell);
  void AddObstacle(GridIndex cell);

  std::vector<Sighting> Sightings() const;

 private:
  static constexpr int kReach = 128;  ///< In patches.
  static constexpr int kSide = 2 * kReach + 1;

  enum Content : uint8_t { kGround = 1, kObstacle = 2 };

  void Mark(GridIndex cell, Content content);
  uint8_t At(int east, int north) const {
    return patches_[(north + kReach) * kSide + east + kReach];
  }
  std::vector<bool> OpenGround() const;
  bool IsBesideObstacle(int east, int north) const;

  GridIndex centre_;  ///< The LiDAR's patch.
  std::vector<uint8_t> patches_;
};

}  // namespace wayfix
