#include "core/mapping/tile_sums.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/quantile.h"
#include "core/base/wire.h"
#include "core/map/envelope.h"
#include "wayfix/v1/map.pb.h"

namespace wayfix {
namespace {

using Grounds = std::vector<ViewSums::Ground>;

/// No vehicle fits between two roads that are closer.
constexpr double kLevelGapM = 1.5;
/// Of the 64 cells in a square metre. From afar, a car's roof or a hedge may pass for ground.
constexpr int kWellSeenCells = 12;

bool AreStacked(const Grounds& lower, const Grounds& upper) {
  constexpr int kEnoughWellSeen = 24;
  constexpr int kEnoughGlimpsed = 10;
  int shared = 0;
  int apart = 0;
  int well_seen_apart = 0;
  for (size_t patch = 0; patch < lower.size(); ++patch) {
    const int cells = std::min(lower[patch].cells, upper[patch].cells);
    if (cells == 0) continue;
    ++shared;
    if (std::abs(upper[patch].altitude_m - lower[patch].altitude_m) < kLevelGapM) continue;
    ++apart;
    if (cells >= kWellSeenCells) ++well_seen_apart;
  }
  return well_seen_apart >= kEnoughWellSeen || (apart >= kEnoughGlimpsed && 2 * apart > shared);
}

/// For sums that do not say: about the height of a vehicle on their ground.
double GuessViewHeight(const ViewSums& view) {
  std::vector<double> altitudes_m;
  for (const ViewSums::Ground& ground : view.Grounds()) {
    if (ground.cells > 0) altitudes_m.push_back(ground.altitude_m);
  }
  return altitudes_m.empty() ? 0 : MedianOf(altitudes_m) + 1;
}

}  // namespace

TileSums::TileSums(const Tile& tile) {
  ViewSums view(tile);
  const RoadLevel& level = tile.level;
  const double height_m = level.lowest_m < level.highest_m
                              ? (level.lowest_m + level.highest_m) / 2.0
                              : GuessViewHeight(view);
  SeenFrom(height_m) = std::move(view);
}

void TileSums::Combine(const TileSums& other, uint64_t factor) {
  for (const auto& [height_m, view] : other.views_) views_[height_m].Combine(view, factor);
}

void TileSums::MakeWayFor(const TileSums& newer) {
  // Nothing of the ground is seen under a parked car or inside a new wall, so a margin goes too.
  constexpr int kMargin = 1;
  constexpr int kSide = Tile::kSideVoxels;
  for (const auto& [new_height_m, new_view] : newer.views_) {
    const Grounds seen = new_view.Grounds();
    std::vector<bool> chosen(seen.size());
    for (int patch = 0; patch < std::ssize(seen); ++patch) {
      if (seen[patch].cells < kWellSeenCells) continue;
      for (int row = patch / kSide - kMargin; row <= patch / kSide + kMargin; ++row) {
        for (int column = patch % kSide - kMargin; column <= patch % kSide + kMargin; ++column) {
          chosen[std::clamp(row, 0, kSide - 1) * kSide + std::clamp(column, 0, kSide - 1)] = true;
        }
      }
    }
    for (auto& [height_m, view] : views_) {
      if (!AreStacked(view.Grounds(), seen)) view.Clear(chosen);
    }
  }
}

std::vector<Tile> TileSums::Levels() const {
  std::vector<Tile> levels;
  std::optional<ViewSums> level;
  int lowest_m = 0;
  int highest_m = 0;
  const auto finish_level = [&] {
    levels.push_back(std::exchange(level, std::nullopt)->Statistics());
    levels.back().level.lowest_m = lowest_m;
    levels.back().level.highest_m = highest_m;
  };
  for (const auto& [height_m, view] : views_) {
    if (level && levels.size() + 1 < Tile::kMaxLevels &&
        AreStacked(level->Grounds(), view.Grounds())) {
      finish_level();
    }
    if (level) {
      level->Combine(view, 1);
    } else if (!view.empty()) {
      level = view;
      lowest_m = height_m;
    }
    if (!view.empty()) highest_m = height_m + 1;
  }
  if (level) finish_level();
  return levels;
}

Tile TileSums::Statistics() const {
  std::vector<Tile> levels = Levels();
  return levels.empty() ? Tile() : std::move(levels.front());
}

std::vector<std::string> TileSums::Encode() const {
  std::vector<std::string> pieces;
  for (const auto& [height_m, view] : views_) AppendNested(view.Encode(height_m), pieces);
  return pieces.empty() ? ViewSums().Encode(0) : pieces;
}

TileSums TileSums::Decode(std::string_view bytes) {
  constexpr int kMaxViews = 1024;
  constexpr int kMaxHeightM = 100'000;
  v1::TileMoments message;
  if (!wire::Parse(bytes, message) || message.views_size() > kMaxViews) {
    throw Error("it is damaged: its columns do not parse or differ in length");
  }
  TileSums sums;
  if (message.views().empty()) {
    ViewSums view = ViewSums::Decode(message);
    const double height_m = GuessViewHeight(view);
    sums.SeenFrom(height_m) = std::move(view);
  }
  for (const v1::TileMoments& view : message.views()) {
    if (view.seen_from_m() < -kMaxHeightM || view.seen_from_m() >= kMaxHeightM) {
      throw Error("it is damaged: a height is out of range");
    }
    sums.views_[view.seen_from_m()] = ViewSums::Decode(view);
  }
  return sums;
}

}  // namespace wayfix
