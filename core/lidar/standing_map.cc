#include "core/lidar/standing_map.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/lidar/backend/structure_refinement.h"

namespace wayfix {
namespace {

/// Over the ground. Lower points may be kerbs or snow, and higher ones are seldom cars.
constexpr float kStandingM = 0.4F;
constexpr float kTallM = 1.75F;

Float3 PlacedBy(const Correction& correction, Float3 point_m) {
  return Oriented(point_m, correction) + Float3{correction.east_m, correction.north_m, 0};
}

bool LiesOn(const Surfel& surfel, Float3 place_m) {
  // It covers the pose's error, and that of a de-skew with a rough velocity.
  constexpr float kUprightSlackM = 0.07F;
  constexpr float kLevelSlackM = 0.03F;
  const float slack_m = surfel.is_upright() ? kUprightSlackM : kLevelSlackM;
  const Float3 miss_m = place_m - surfel.centre_m;
  if (Dot(miss_m, miss_m) > Square(kSurfelReachM)) return false;
  const float along_m2 = Square(Dot(miss_m, surfel.axis));
  const float off_m2 = surfel.is_pole ? Dot(miss_m, miss_m) - along_m2 : along_m2;
  return off_m2 <= 4 * (Square(surfel.sigma_m) + Square(slack_m));
}

/// Whether the ray from `from_m` passes through a plane, and ends well behind it.
bool Pierces(const Surfel& surfel, Float3 from_m, Float3 to_m) {
  constexpr float kBehindM = 0.5F;
  constexpr float kWithinM = 0.45F;
  const float before_m = Dot(from_m - surfel.centre_m, surfel.axis);
  const float after_m = Dot(to_m - surfel.centre_m, surfel.axis);
  if (before_m * after_m >= 0 || std::abs(after_m) < kBehindM) return false;
  const Float3 miss_m =
      from_m + before_m / (before_m - after_m) * (to_m - from_m) - surfel.centre_m;
  return std::abs(miss_m.z) < kWithinM && Square(miss_m.x) + Square(miss_m.y) < Square(kWithinM);
}

/// A byte has a bit for each metre of height. This sets `bits` from a height's own upward.
uint8_t BandsAt(float height_m, int bits) {
  constexpr float kLowestM = -3;
  constexpr int kBands = 8;
  const int band = FloorToInt(height_m - kLowestM);
  return band >= 0 && band < kBands ? static_cast<uint8_t>(bits << band) : 0;
}

}  // namespace

StandingMap::Bands StandingMap::UprightBands() const {
  Bands bands = {};
  for (int row = 0; row < kColumns; ++row) {
    for (int column = 0; column < kColumns; ++column) {
      uint8_t held = 0;
      for (const PackedSurfel& packed :
           map_.columns[window::ColumnSlot(request_.corner, column, row)].surfels) {
        if (packed.shape == 0) break;
        const Surfel surfel = packed.At(packed.Centre(request_.origin_altitude_cm));
        if (surfel.is_upright()) held |= BandsAt(surfel.centre_m.z - kVoxelSizeM / 2, 0b11);
      }
      bands[row * kColumns + column] = held;
    }
  }
  return bands;
}

void StandingMap::CountHits(Float3 place_m, const Bands& bands, Hits& hits) const {
  const int west = FloorToInt(kCellSizeM * ColumnOf(place_m.x, request_)) - kShifts / 2;
  const int south = FloorToInt(kCellSizeM * RowOf(place_m.y, request_)) - kShifts / 2;
  if (std::min(west, south) < 0 || std::max(west, south) > kColumns - kShifts) return;
  const uint8_t band = BandsAt(place_m.z, 1);
  for (int north = 0; north < kShifts; ++north) {
    // The copy tells the compiler that the sums do not overlap it.
    std::array<uint8_t, kShifts> row = {};
    std::copy_n(&bands[(south + north) * kColumns + west], kShifts, row.begin());
    for (int east = 0; east < kShifts; ++east)
      hits[north * kShifts + east] += (row[east] & band) != 0 ? 1 : 0;
  }
}

bool StandingMap::FitsBetterNearby(std::span<const Float3> points_m,
                                   const Correction& correction) const {
  constexpr double kClearGain = 1.03;
  constexpr int kChancePoints = 10;
  const Bands bands = UprightBands();
  int here = 0;
  int elsewhere = 0;
  // The shifts are half metres, as four grids of whole ones.
  for (const Float3 phase_m : {Float3{0, 0, 0}, {0.5F, 0, 0}, {0, 0.5F, 0}, {0.5F, 0.5F, 0}}) {
    Hits hits = {};
    for (const Float3 point_m : points_m) {
      const Float3 placed_m = PlacedBy(correction, point_m);
      if (HeightOverGroundNear(placed_m, correction) >= kStandingM)
        CountHits(placed_m + phase_m, bands, hits);
    }
    for (int shift = 0; shift < Square(kShifts); ++shift) {
      const int east_m = shift % kShifts - kShifts / 2;
      const int north_m = shift / kShifts - kShifts / 2;
      const bool is_here =
          std::max(std::abs(east_m + phase_m.x), std::abs(north_m + phase_m.y)) < 1;
      int& most = is_here ? here : elsewhere;
      most = std::max<int>(most, hits[shift]);
    }
  }
  return elsewhere > kClearGain * here + kChancePoints;
}

PointStanding StandingMap::Hear(Float3 point_m, const Correction& correction) const {
  const Float3 placed_m = PlacedBy(correction, point_m);
  const float height_m = HeightOverGroundNear(placed_m, correction);
  if (!(height_m >= kStandingM)) return PointStanding::kNone;

  if (const std::optional<Surfel> surfel = SurfelUnder(placed_m)) {
    if (!surfel->is_upright()) return PointStanding::kNone;
    return height_m >= kTallM || IsTall(surfel->centre_m) ? PointStanding::kOnTallStructure
                                                          : PointStanding::kOnLowStructure;
  }
  // The images end at a height, and so say nothing of crowns and ceilings.
  const bool is_in_images = Dot(point_m, request_.deskew.body_up) <= request_.deskew.max_height_m;
  const bool is_mapped = TexelUnder(placed_m, window::kColumnLevel).weight > 0;
  const bool is_refuted =
      is_mapped ? is_in_images && IsOpenGround(placed_m)
                : IsBehindWall(PlacedBy(correction, request_.deskew.origin_m), placed_m);
  if (!is_refuted) return PointStanding::kNone;
  return height_m >= kTallM ? PointStanding::kRefutedAndTall : PointStanding::kRefuted;
}

/// Not the nearest one: under a low ceiling that would be the ceiling's for all of a wall's top.
std::optional<Surfel> StandingMap::SurfelUnder(Float3 place_m) const {
  std::optional<Surfel> upright;
  for (const Float3 aside_m :
       {Float3{-0.5F, -0.5F, 0}, {0.5F, -0.5F, 0}, {-0.5F, 0.5F, 0}, {0.5F, 0.5F, 0}}) {
    Float3 corner_m = {};
    const SurfelColumn* column = ColumnUnder(place_m + aside_m, corner_m);
    if (column == nullptr) continue;
    for (const PackedSurfel& packed : column->surfels) {
      if (packed.shape == 0) break;
      const Surfel surfel = packed.At(corner_m + packed.Centre(request_.origin_altitude_cm));
      if (!LiesOn(surfel, place_m)) continue;
      if (!surfel.is_upright()) return surfel;
      if (!upright) upright = surfel;
    }
  }
  return upright;
}

const SurfelColumn* StandingMap::ColumnUnder(Float3 place_m, Float3& corner_m) const {
  const float east_m = kCellSizeM * ColumnOf(place_m.x, request_);
  const float north_m = kCellSizeM * RowOf(place_m.y, request_);
  const int column = FloorToInt(east_m);
  const int row = FloorToInt(north_m);
  if (!IsInWindow(column, row, window::kColumnLevel)) return nullptr;
  corner_m = {place_m.x - (east_m - column), place_m.y - (north_m - row), 0};
  return &map_.columns[window::ColumnSlot(request_.corner, column, row)];
}

Texel StandingMap::TexelUnder(Float3 place_m, int level, int east, int north) const {
  const int column = (FloorToInt(ColumnOf(place_m.x, request_)) >> level) + east;
  const int row = (FloorToInt(RowOf(place_m.y, request_)) >> level) + north;
  if (!IsInWindow(column, row, level)) return {};
  return map_.TexelAt(window::LayerStart(level) +
                      window::Slot(request_.corner, level, column, row));
}

float StandingMap::HeightOverGround(Float3 place_m) const {
  return (ReliefOf(place_m, map_, request_, {}) - Texel::kLevelRelief) * request_.relief_step_m;
}

float StandingMap::HeightOverGroundNear(Float3 place_m, const Correction& correction) const {
  const float height_m = HeightOverGround(place_m);
  return IsKnown(height_m) ? height_m
                           : HeightOverGround({correction.east_m, correction.north_m, place_m.z});
}

bool StandingMap::IsTall(Float3 place_m) const {
  Float3 corner_m = {};
  const SurfelColumn* column = ColumnUnder(place_m, corner_m);
  return column != nullptr && std::ranges::any_of(column->surfels, [&](const PackedSurfel& packed) {
           if (packed.shape == 0) return false;
           const Surfel surfel = packed.At(corner_m + packed.Centre(request_.origin_altitude_cm));
           return surfel.is_upright() && HeightOverGround(surfel.centre_m) >= kTallM;
         });
}

/// Pillars, corners and bushes often have no surfel, but they do show in the relief.
bool StandingMap::IsOpenGround(Float3 place_m) const {
  constexpr int kReach = 2;
  constexpr int kRaised = (Texel::kLevelRelief + Texel::kTopRelief) / 2;
  for (int north = -kReach; north <= kReach; ++north) {
    for (int east = -kReach; east <= kReach; ++east) {
      if (TexelUnder(place_m, 0, east, north).relief >= kRaised) return false;
    }
  }
  return true;
}

bool StandingMap::IsBehindWall(Float3 from_m, Float3 to_m) const {
  constexpr float kStepM = 0.7F;
  constexpr float kFlatM = 0.06F;
  const Float3 ray_m = to_m - from_m;
  const int steps = FloorToInt(std::sqrt(Dot(ray_m, ray_m)) / kStepM);
  for (int step = 1; step < steps; ++step) {
    const Float3 place_m = from_m + static_cast<float>(step) / steps * ray_m;
    Float3 corner_m = {};
    const SurfelColumn* column = ColumnUnder(place_m, corner_m);
    if (column == nullptr) break;
    for (const PackedSurfel& packed : column->surfels) {
      if (packed.shape == 0) break;
      const Surfel surfel = packed.At(corner_m + packed.Centre(request_.origin_altitude_cm));
      if (surfel.is_pole || !surfel.is_upright() || surfel.sigma_m > kFlatM) continue;
      if (!Pierces(surfel, from_m, to_m)) continue;
      if (HeightOverGround(place_m) >= kTallM || IsTall(surfel.centre_m)) return true;
    }
  }
  return false;
}

}  // namespace wayfix
