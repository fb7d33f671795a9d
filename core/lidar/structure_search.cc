#include "core/lidar/structure_search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <numbers>
#include <set>
#include <span>

#include "core/base/error.h"
#include "core/geo/angle.h"
#include "core/lidar/backend/texel.h"
#include "core/lidar/odometry/voxel_map.h"
#include "core/map/placement.h"
#include "core/map/sweep/sampling.h"

namespace wayfix {
namespace {

constexpr int kTileM = Tile::kSideVoxels;
constexpr int kMarginM = 48;
constexpr int kCanvasSide = kTileM + 2 * kMarginM;
/// The canvas has a layer for each way that a wall may face, and a last one for any.
constexpr int kFacings = 8;
constexpr int kAnyFacing = kFacings;
/// A mark of the sweep adds at most the tall weight, so a batch's sum fits in a byte.
constexpr uint8_t kTallWeight = 2;
constexpr size_t kBatch = 120;
constexpr size_t kSweepMarks = 2 * kBatch;
constexpr double kTurnStepRad = Radians(2);
/// Each cell keeps its best turn in each quarter, since a place may look alike when turned round.
constexpr int kTurnsPerQuarter = 45;
constexpr int kTurnBits = 6;
static_assert(kTallWeight * kSweepMarks << kTurnBits < INT16_MAX);

float FacingRad(const Surfel& surfel) {
  return surfel.is_pole ? NAN : std::atan2(surfel.axis.y, surfel.axis.x);
}

int FacingLayer(double facing_rad, double lead) {
  if (std::isnan(facing_rad)) return kAnyFacing;
  return static_cast<int>(std::floor(facing_rad * kFacings / std::numbers::pi + lead)) &
         (kFacings - 1);
}

/// Leaves those that stay on the canvas, and an even share if they are too many.
void Thin(std::vector<Surfel>& uprights) {
  std::erase_if(uprights, [](const Surfel& surfel) {
    return std::hypot(surfel.centre_m.x, surfel.centre_m.y) > kMarginM - 1;
  });
  if (uprights.size() <= kSweepMarks) return;
  for (size_t index = 0; index < kSweepMarks; ++index)
    uprights[index] = uprights[index * uprights.size() / kSweepMarks];
  uprights.resize(kSweepMarks);
}

/// Where the marks fall on the canvas, for a vehicle in the tile's first cell.
std::vector<int> CanvasOffsets(const std::vector<Surfel>& marks, double yaw_rad) {
  const Eigen::Matrix2f turn = Eigen::Rotation2Df(static_cast<float>(yaw_rad)).toRotationMatrix();
  std::vector<int> offsets;
  offsets.reserve(marks.size());
  for (const Surfel& mark : marks) {
    const Eigen::Vector2f at_m =
        (turn * Eigen::Vector2f(mark.centre_m.x, mark.centre_m.y)).array() + (kMarginM + 0.5F);
    const int layer = FacingLayer(FacingRad(mark) + yaw_rad, 0.5);
    offsets.push_back((layer * kCanvasSide + FloorToInt(at_m.y())) * kCanvasSide +
                      FloorToInt(at_m.x()));
  }
  std::ranges::sort(offsets);
  return offsets;
}

using ScoreRow = std::array<int16_t, kTileM>;

/// Half a row, which is one register of SSE2 or NEON.
constexpr int kLanes = kTileM / 2;
using Bytes = uint8_t __attribute__((vector_size(kLanes)));

Bytes LoadBytes(const uint8_t* first) {
  Bytes bytes;
  std::memcpy(&bytes, first, sizeof(bytes));
  return bytes;
}

ScoreRow CorrelateRow(const uint8_t* row, std::span<const int> offsets) {
  ScoreRow scores = {};
  for (size_t first = 0; first < offsets.size(); first += kBatch) {
    Bytes west = {};
    Bytes east = {};
    for (const int offset : offsets.subspan(first, std::min(kBatch, offsets.size() - first))) {
      west += LoadBytes(row + offset);
      east += LoadBytes(row + offset + kLanes);
    }
    for (int lane = 0; lane < kLanes; ++lane) {
      scores[lane] = static_cast<int16_t>(scores[lane] + west[lane]);
      scores[kLanes + lane] = static_cast<int16_t>(scores[kLanes + lane] + east[lane]);
    }
  }
  return scores;
}

/// The turns that a search tries, and where each puts the sweep's marks.
struct Turns {
  double first_rad = 0;
  std::vector<std::vector<int>> offsets;
};

Turns TurnsWithin(const std::vector<Surfel>& marks, double heading_rad) {
  constexpr int kAllRound = 4 * kTurnsPerQuarter;
  const auto steps =
      static_cast<int>(std::lround(std::min(heading_rad, std::numbers::pi) / kTurnStepRad));
  Turns turns{-steps * kTurnStepRad, {}};
  for (int step = 0; step < std::min(2 * steps + 1, kAllRound); ++step)
    turns.offsets.push_back(CanvasOffsets(marks, turns.first_rad + step * kTurnStepRad));
  return turns;
}

/// Adds each cell's best turn in each quarter, if it scores at least `least`.
void Correlate(const std::vector<uint8_t>& canvas, const Turns& turns, const Lookalike& corner,
               int least, std::vector<Lookalike>& places) {
  const auto count = static_cast<int>(turns.offsets.size());
  for (int first = 0; first < count; first += kTurnsPerQuarter) {
    std::array<ScoreRow, kTileM> best = {};
    for (int turn = 0; turn < std::min(kTurnsPerQuarter, count - first); ++turn) {
      for (int north = 0; north < kTileM; ++north) {
        const ScoreRow scores =
            CorrelateRow(&canvas[north * kCanvasSide], turns.offsets[first + turn]);
        for (int east = 0; east < kTileM; ++east) {
          best[north][east] =
              std::max(best[north][east], static_cast<int16_t>(scores[east] << kTurnBits | turn));
        }
      }
    }
    for (int cell = 0; cell < Square(kTileM); ++cell) {
      const Eigen::Vector2i at(cell % kTileM, cell / kTileM);
      const int packed = best[at.y()][at.x()];
      if (packed >> kTurnBits < least) continue;
      places.push_back({corner.position_m + at.cast<double>(),
                        turns.first_rad + (first + packed % (1 << kTurnBits)) * kTurnStepRad,
                        corner.level_height_m, packed >> kTurnBits});
    }
  }
}

/// A place that scores under this is no rival to the best one.
int LeastScore(const std::vector<Lookalike>& sorted) {
  constexpr int kFewest = 12;
  constexpr double kShareOfBest = 0.7;
  return std::max(kFewest, sorted.empty() ? 0 : static_cast<int>(kShareOfBest * sorted[0].score));
}

/// Leaves the best few that are well apart, the best first.
void KeepBest(std::vector<Lookalike>& places) {
  constexpr double kSamePlaceM = 2.1;
  std::ranges::stable_sort(places, std::greater(), &Lookalike::score);
  std::vector<Lookalike> kept;
  for (const Lookalike& place : places) {
    if (kept.size() == StructureSearch::kMaxPlaces || place.score < LeastScore(kept)) break;
    const auto is_same = [&](const Lookalike& other) { return place.IsNear(other, kSamePlaceM); };
    if (std::ranges::none_of(kept, is_same)) kept.push_back(place);
  }
  places = std::move(kept);
}

double MiddleHeightM(const RoadLevel& level) { return (level.lowest_m + level.highest_m) / 2.0; }

}  // namespace

bool Lookalike::IsNear(const Lookalike& other, double within_m) const {
  constexpr double kSameTurnRad = Radians(10);
  return (other.position_m - position_m).norm() < within_m &&
         std::abs(WrapAngle(other.yaw_rad - yaw_rad)) < kSameTurnRad &&
         std::abs(other.level_height_m - level_height_m) < SearchArea::kSameLevelM;
}

std::vector<Surfel> UprightsOf(const SweepView& sweep, Deskew deskew) {
  constexpr size_t kSamples = 60'000;
  deskew.max_height_m = INFINITY;
  VoxelMap voxels;
  ForSampleOf(sweep, kSamples, [&](size_t index) {
    const LocalPoint point = DeskewPoint(sweep, index, deskew);
    if (point.kind == LocalPoint::kKept) voxels.Add(ToEigen(point.position_m));
  });
  std::set<GridIndex> taken;
  std::vector<Surfel> uprights;
  for (const Surfel& surfel : voxels.Surfels()) {
    if (surfel.is_upright() && taken.insert(SquareUnder(surfel.centre_m)).second)
      uprights.push_back(surfel);
  }
  return uprights;
}

std::vector<Lookalike> StructureSearch::Propose(std::vector<Surfel> uprights,
                                                const Eigen::Vector3d& centre_m,
                                                const SearchArea& area,
                                                const std::function<void()>& pause) {
  Thin(uprights);
  std::vector<Lookalike> places;
  if (kTallWeight * std::ssize(uprights) < LeastScore(places)) return places;
  const Turns turns = TurnsWithin(uprights, area.heading_rad);
  const auto is_beyond = [&](const Eigen::Vector2d& place_m, double slack_m) {
    return (place_m - centre_m.head<2>()).norm() > area.reach_m() + slack_m;
  };
  earlier_marks_ = std::exchange(marks_, {});
  std::vector<uint8_t> canvas;
  for (const auto& [tile, entry] : map_->tiles()) {
    const Eigen::Vector2d corner_m = kTileM * Eigen::Vector2d(tile.east, tile.north);
    if (is_beyond(corner_m.array() + kTileM / 2.0, kTileM / std::numbers::sqrt2)) continue;
    for (size_t level = 0; level < entry.levels.size(); ++level) {
      const double height_m = MiddleHeightM(entry.levels[level]);
      const bool is_allowed = area.height_m > SearchArea::kSameLevelM &&
                              std::abs(height_m - centre_m.z()) <= area.height_m;
      if (!is_allowed && level != entry.LevelAt(centre_m.z())) continue;
      pause();
      Paint(tile, level, canvas);
      Correlate(canvas, turns, {corner_m.array() + 0.5, 0, height_m}, LeastScore(places), places);
      std::erase_if(places, [&](const Lookalike& place) { return is_beyond(place.position_m, 1); });
      KeepBest(places);
    }
  }
  earlier_marks_.clear();
  return places;
}

std::vector<Surfel> StructureSearch::Read(GridIndex tile, size_t level) const {
  try {
    return map_->LoadSurfels(tile, level);
  } catch (const Error&) {
    if (!skips_bad_tiles_) throw;
    return {};
  }
}

const std::vector<StructureSearch::Mark>& StructureSearch::MarksOf(GridIndex tile, size_t level) {
  // Between the centres of a column's upright surfels. A car's are closer.
  constexpr float kTallSpanM = 0.9F;
  const std::pair key(tile, level);
  if (auto earlier = earlier_marks_.extract(key)) marks_.insert(std::move(earlier));
  if (const auto held = marks_.find(key); held != marks_.end()) return held->second;

  std::vector<Surfel> surfels = Read(tile, level);
  std::erase_if(surfels, [](const Surfel& surfel) { return !surfel.is_upright(); });
  const auto column_of = [](const Surfel& surfel) { return SquareUnder(surfel.centre_m); };
  std::vector<Mark> marks;
  for (size_t first = 0, end = 0; first < surfels.size(); first = end) {
    while (end < surfels.size() && column_of(surfels[end]) == column_of(surfels[first])) ++end;
    const bool is_tall = surfels[end - 1].centre_m.z - surfels[first].centre_m.z >= kTallSpanM;
    std::array<bool, kFacings + 1> is_taken = {};
    for (const Surfel& surfel : std::span(surfels).subspan(first, end - first)) {
      const int facing = FacingLayer(FacingRad(surfel), 0);
      if (std::exchange(is_taken[facing], true)) continue;
      marks.push_back({static_cast<uint8_t>(2 * surfel.centre_m.x),
                       static_cast<uint8_t>(2 * surfel.centre_m.y), static_cast<uint8_t>(facing),
                       is_tall ? kTallWeight : uint8_t{1}});
    }
  }
  return marks_[key] = std::move(marks);
}

/// A mark covers the four cells and the two facings that are nearest to it, and a pole all facings.
void StructureSearch::Paint(GridIndex tile, size_t level, std::vector<uint8_t>& canvas) {
  constexpr int kReach = (kMarginM + kTileM - 1) / kTileM;
  canvas.assign(size_t{kFacings + 1} * Square(kCanvasSide), 0);
  const double height_m = MiddleHeightM(map_->tiles().at(tile).levels[level]);
  for (int index = 0; index < Square(2 * kReach + 1); ++index) {
    const GridIndex step{index % (2 * kReach + 1) - kReach, index / (2 * kReach + 1) - kReach};
    const auto near = map_->tiles().find({tile.east + step.east, tile.north + step.north});
    if (near == map_->tiles().end()) continue;
    const size_t near_level = near->first == tile ? level : near->second.LevelAt(height_m);
    for (const Mark& mark : MarksOf(near->first, near_level)) {
      const int west = kMarginM + kTileM * step.east + ((mark.east - 1) >> 1);
      const int south = kMarginM + kTileM * step.north + ((mark.north - 1) >> 1);
      if (std::min(west, south) < 0 || std::max(west, south) > kCanvasSide - 2) continue;
      for (int layer = 0; layer <= kAnyFacing; ++layer) {
        const bool is_near = ((layer - mark.facing) & (kFacings - 1)) <= 1;
        if (!is_near && layer != kAnyFacing && mark.facing != kAnyFacing) continue;
        for (const int cell : {0, 1, kCanvasSide, kCanvasSide + 1}) {
          uint8_t& weight = canvas[(layer * kCanvasSide + south) * kCanvasSide + west + cell];
          weight = std::max(weight, mark.weight);
        }
      }
    }
  }
}

}  // namespace wayfix
