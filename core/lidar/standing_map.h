#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "core/lidar/backend/registration.h"

namespace wayfix {

/// What the map says of one point of a placed sweep.
enum class PointStanding : uint8_t {
  kNone,  ///< It is ground, or the map cannot tell.
  kOnLowStructure,
  kOnTallStructure,  ///< Taller than cars, so it was there on the map's day too.
  kRefuted,          ///< It stands on open ground, or lies behind a wall.
  kRefutedAndTall,
};

inline bool IsRefuted(PointStanding point) { return point >= PointStanding::kRefuted; }

/// What stands in the map window, as seen from one request's local frame. It runs on the host, so
/// it is the same for every back end.
class StandingMap {
 public:
  /// Both must outlive it.
  StandingMap(const window::View& map, const Request& request) : map_(map), request_(request) {}

  /// Whether clearly more of the points stand on structure after a shift of 1 to 8 m. Traffic and
  /// gaps in the map cost every shift alike.
  bool FitsBetterNearby(std::span<const Float3> points_m, const Correction& correction) const;

  PointStanding Hear(Float3 point_m, const Correction& correction) const;

 private:
  static constexpr int kColumns = window::Side(window::kColumnLevel);
  /// For each column of the window, a bit for each metre of height with something upright.
  using Bands = std::array<uint8_t, Square(kColumns)>;
  /// For each shift in whole metres, how many points it puts on something upright.
  static constexpr int kShifts = 16;
  using Hits = std::array<uint16_t, Square(kShifts)>;

  Bands UprightBands() const;
  void CountHits(Float3 place_m, const Bands& bands, Hits& hits) const;
  /// One that the place lies on; a level one if there are both.
  std::optional<Surfel> SurfelUnder(Float3 place_m) const;
  /// The column under a place in the local frame, and that frame's place of its corner.
  const SurfelColumn* ColumnUnder(Float3 place_m, Float3& corner_m) const;
  Texel TexelUnder(Float3 place_m, int level, int east = 0, int north = 0) const;
  /// NaN if the map has no ground there.
  float HeightOverGround(Float3 place_m) const;
  /// Where it has none, over the ground under the vehicle.
  float HeightOverGroundNear(Float3 place_m, const Correction& correction) const;
  bool IsTall(Float3 place_m) const;
  bool IsOpenGround(Float3 place_m) const;
  bool IsBehindWall(Float3 from_m, Float3 to_m) const;

  const window::View& map_;
  const Request& request_;
};

}  // namespace wayfix
