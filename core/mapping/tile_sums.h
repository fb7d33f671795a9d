#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "core/mapping/view_sums.h"

namespace wayfix {

/// All that is known of a tile's points. What vehicles saw from each whole metre of height is kept
/// apart, and is sorted into road levels only at the end. So no order of sweeps, and no split
/// between builds, changes the levels.
class TileSums {
 public:
  using Powers = ViewSums::Powers;

  TileSums() = default;
  /// See ViewSums(const Tile&).
  explicit TileSums(const Tile& tile);

  ViewSums& SeenFrom(double height_m) { return views_[static_cast<int>(std::floor(height_m))]; }

  /// These two are for a place with one level.
  void Add(int offset, float intensity, double altitude_m, bool is_ground) {
    SeenFrom(0).Add(offset, intensity, altitude_m, is_ground);
  }
  void Vote(int offset, bool blocked, uint32_t weight) {
    SeenFrom(0).Vote(offset, blocked, weight);
  }

  void Add(const TileSums& other) { Combine(other, 1); }
  /// Takes out points and votes that were added before.
  void Remove(const TileSums& other) { Combine(other, UINT64_MAX); }
  /// Drops what it has wherever `newer` has seen the same level's ground from close by.
  void MakeWayFor(const TileSums& newer);

  /// From the lowest up. Views belong to one level unless their grounds lie one over the other.
  std::vector<Tile> Levels() const;
  /// The lowest level.
  Tile Statistics() const;

  /// As pieces of a serialized v1::TileMoments. Nothing is lost.
  std::vector<std::string> Encode() const;
  /// Throws an Error if the bytes are no sums of points that a build could have seen.
  static TileSums Decode(std::string_view bytes);

 private:
  void Combine(const TileSums& other, uint64_t factor);

  std::map<int, ViewSums> views_;
};

}  // namespace wayfix
