#include "core/mapping/sight_lines.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace wayfix {
namespace {

constexpr int kPatchBits = 2;
static_assert(1 << kPatchBits == SightLines::kPatchCells);
/// Beyond 25 m a post or a low rail may fall between the beams.
constexpr int kClearReach = 50;
/// Within 12 m even a scanner of 16 beams misses little, so there a clear view outweighs many
/// blocked ones. In a jam a place is blocked most of the time.
constexpr int kSureReach = 24;
constexpr uint32_t kSureWeight = 10;
/// The LiDAR's own vehicle stands within a metre of it.
constexpr int kOwnReach = 2;
constexpr int kRays = 720;

}  // namespace

SightLines::SightLines(GridIndex lidar_cell)
    : centre_{lidar_cell.east >> kPatchBits, lidar_cell.north >> kPatchBits},
      patches_(size_t{kSide} * kSide) {}

void SightLines::AddGround(GridIndex cell) { Mark(cell, kGround); }
void SightLines::AddObstacle(GridIndex cell) { Mark(cell, kObstacle); }

void SightLines::Mark(GridIndex cell, Content content) {
  const int east = (cell.east >> kPatchBits) - centre_.east;
  const int north = (cell.north >> kPatchBits) - centre_.north;
  if (std::max(std::abs(east), std::abs(north)) >= kReach) return;
  patches_[(north + kReach) * kSide + east + kReach] |= content;
}

bool SightLines::IsBesideObstacle(int east, int north) const {
  uint8_t contents = 0;
  for (int row = north - 1; row <= north + 1; ++row) {
    contents |= At(east - 1, row) | At(east, row) | At(east + 1, row);
  }
  return (contents & kObstacle) != 0;
}

/// Along each ray the ground is open from its first return to its last before any obstacle.
std::vector<bool> SightLines::OpenGround() const {
  std::vector<bool> open(patches_.size());
  for (int ray = 0; ray < kRays; ++ray) {
    const double cosine = std::cos(2 * std::numbers::pi * ray / kRays);
    const double sine = std::sin(2 * std::numbers::pi * ray / kRays);
    const auto patch_at = [&](int range) {
      return GridIndex{static_cast<int>(std::lround(range * cosine)),
                       static_cast<int>(std::lround(range * sine))};
    };
    int first = kReach;
    int last = 0;
    for (int range = 1; range < kReach; ++range) {
      const auto [east, north] = patch_at(range);
      if ((At(east, north) & kObstacle) != 0) break;
      if (At(east, north) != kGround) continue;
      first = std::min(first, range);
      last = range;
    }
    for (int range = first; range <= std::min(last, kClearReach); ++range) {
      const auto [east, north] = patch_at(range);
      open[(north + kReach) * kSide + east + kReach] = true;
    }
  }
  return open;
}

std::vector<SightLines::Sighting> SightLines::Sightings() const {
  const std::vector<bool> open = OpenGround();
  std::vector<Sighting> sightings;
  for (int index = 0; index < kSide * kSide; ++index) {
    const int east = index % kSide - kReach;
    const int north = index / kSide - kReach;
    const GridIndex cell{(centre_.east + east) * kPatchCells,
                         (centre_.north + north) * kPatchCells};
    const auto is_within = [&](int reach) { return east * east + north * north <= reach * reach; };
    if ((patches_[index] & kObstacle) != 0) {
      sightings.push_back({cell, true, 1});
    } else if (is_within(kClearReach) &&
               (open[index] || patches_[index] == kGround || is_within(kOwnReach)) &&
               !IsBesideObstacle(east, north)) {
      sightings.push_back({cell, false, is_within(kSureReach) ? kSureWeight : 1});
    }
  }
  return sightings;
}

}  // namespace wayfix
