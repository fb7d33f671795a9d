#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/map/tile.h"
#include "core/map/voxel_sums.h"
#include "core/mapping/sight_lines.h"

namespace wayfix {

namespace v1 {
class TileMoments;
}

/// The sums of a tile's points as they were seen from one height. They are integers, so neither the
/// order of points and sweeps nor how they are split between builds changes the map.
class ViewSums {
 public:
  ViewSums() = default;

  /// Sums that would give a finished tile, for a map whose own are not at hand. Its counts are
  /// rough, and where it has a mixed cell, half of the points are taken to be ground.
  explicit ViewSums(const Tile& tile);

  void Add(int offset, float intensity, double altitude_m, bool is_ground);
  /// Adds a point to the structure. It is from the tile's south-west corner, and over the
  /// ellipsoid.
  void AddToVoxel(double east_m, double north_m, double altitude_m, bool is_ground);
  /// Says how well the pose of so many of the points is known.
  void AddDoubt(uint64_t points, const MapDoubt& doubt);
  /// Adds `other` times `factor`, modulo 2^64.
  void Combine(const ViewSums& other, uint64_t factor);

  /// One sweep's word on the patch that holds a cell: something stands there, or nothing does.
  void Vote(int offset, bool blocked, uint32_t weight);

  /// A patch with more votes for clear than for blocked held only traffic, and keeps only its
  /// ground.
  Tile Statistics() const;

  /// The ground in one column of voxels.
  struct Ground {
    int cells = 0;
    double altitude_m = 0;
  };
  /// In rows that run northward.
  std::vector<Ground> Grounds() const;

  /// Drops all that it has in the columns of voxels that are `chosen`.
  void Clear(const std::vector<bool>& chosen);
  bool empty() const;

  /// As pieces of a serialized v1::TileMoments. Nothing is lost.
  std::vector<std::string> Encode(int seen_from_m) const;
  /// Throws an Error if these are no sums of points that a build could have seen.
  static ViewSums Decode(const v1::TileMoments& columns);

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

  static constexpr int kSlotsPerPage = 2 * Tile::kSide;
  static constexpr int kCellsPerVoxel = Tile::kSide / Tile::kSideVoxels;
  // A voxel's key is as map.proto says.
  static constexpr int kColumnShift = 17;
  static constexpr int kLowestVoxel = -(1 << 15);

  uint32_t PlaceOf(int slot) const {
    const std::vector<uint32_t>& page = places_[slot / kSlotsPerPage];
    return page.empty() ? 0 : page[slot % kSlotsPerPage];
  }
  const Moments& At(int slot) const { return moments_[PlaceOf(slot)]; }
  Moments& Filled(int slot);
  bool HeldOnlyTraffic(int offset) const;
  std::vector<Surfel> FitSurfels() const;
  void DecodeStructure(const v1::TileMoments& columns);

  /// Where in `moments_` each slot is, for the rows that have any. Empty ones share the first.
  std::array<std::vector<uint32_t>, kSlots / kSlotsPerPage> places_;
  std::deque<Moments> moments_ = std::deque<Moments>(1);
  std::vector<Votes> votes_ = std::vector<Votes>(kPatches);
  std::unordered_map<uint32_t, VoxelSums> voxels_;
  /// The points, and their sums of both doubts in millimetres.
  std::array<uint64_t, 3> doubt_sums_ = {};
};

}  // namespace wayfix
