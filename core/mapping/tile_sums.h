#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "core/map/tile.h"
#include "core/mapping/sight_lines.h"

namespace wayfix {

/// All that is known of a tile's points. The sums are integers, so neither the order of points and
/// sweeps nor how they are split between builds changes the map.
class TileSums {
 public:
  TileSums() = default;

  /// Sums that would give a finished tile, for a map whose own are not at hand. Its counts are
  /// rough, and where it has a mixed cell, half of the points are taken to be ground.
  explicit TileSums(const Tile& tile);

  void Add(int offset, float intensity, double altitude_m, bool is_ground);
  void Add(const TileSums& other) { Combine(other, 1); }
  /// Takes out points and votes that were added before.
  void Remove(const TileSums& other) { Combine(other, UINT64_MAX); }

  /// One sweep's word on the patch that holds a cell: something stands there, or nothing does.
  void Vote(int offset, bool blocked, uint32_t weight);

  /// A patch with more votes for clear than for blocked held only traffic, and keeps only its
  /// ground.
  Tile Statistics() const;

  /// As pieces of a serialized v1::TileMoments. Nothing is lost.
  std::vector<std::string> Encode() const;
  /// Throws an Error if the bytes are no sums of points that a build could have seen.
  static TileSums Decode(std::string_view bytes);

  /// The sums of an integer quantity and of its square, modulo 2^64. The variance comes out right
  /// all the same.
  struct Powers {
    uint64_t sum = 0;
    uint64_t sum_of_squares = 0;

    /// Those of `count` values that have each been raised by `shift`.
    Powers Shifted(uint64_t count, int64_t shift) const;
    /// Rounded toward zero.
    int64_t WholeMean(uint64_t count) const;
    double Mean(uint64_t count) const;
    double Sigma(uint64_t count) const;
  };

 private:
  /// Intensity is summed in sixteenths, so that a dim sensor's steps are not lost.
  static constexpr double kIntensitySteps = 16;
  /// Each cell has one for its ground points, then one for the rest.
  static constexpr int kSlots = 2 * Tile::kCells;
  static constexpr int kPatches =
      Tile::kCells / (SightLines::kPatchCells * SightLines::kPatchCells);

  struct Moments {
    uint64_t count = 0;
    Powers intensity;
    Powers altitude_mm;

    void Add(const Moments& other, uint64_t factor = 1);
  };

  struct Votes {
    uint64_t clear = 0;
    uint64_t blocked = 0;
  };

  const Moments& At(int slot) const { return moments_[places_[slot]]; }
  Moments& Filled(int slot);
  /// Adds `other` times `factor`, modulo 2^64.
  void Combine(const TileSums& other, uint64_t factor);

  /// Where in `moments_` each slot is. The empty ones share the first.
  std::vector<uint32_t> places_ = std::vector<uint32_t>(kSlots);
  std::deque<Moments> moments_ = std::deque<Moments>(1);
  std::vector<Votes> votes_ = std::vector<Votes>(kPatches);
};

}  // namespace wayfix
