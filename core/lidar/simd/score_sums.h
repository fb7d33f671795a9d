#pragma once

#include <cstdint>
#include <vector>

#include "core/lidar/backend/histogram_filter.h"

namespace wayfix::simd {

/// Integer sums for every offset of the search, laid out by the lanes of vectors.
///
/// A row of 21 offsets would leave a third of a vector's lanes idle. So the rows are laid end to
/// end, and each vector takes what is left of one row and then the start of the next.
class ScoreSums {
 public:
  /// This many cells can be added before a sum may overflow.
  static constexpr size_t kMaxCells = 65536;
  /// One unit of the intensity sum is this much of squared difference times texel weights.
  static constexpr float kIntensityUnit = 16;
  static constexpr size_t kPatchesAtOnce = 2;

  enum Plane { kIntensity, kRelief, kOverlap, kPlanes };

  /// The offsets in one vector. Lane i reads the map at a cell's first slot plus i plus `head` if
  /// i is under `head_lanes`, and plus `tail` if not.
  struct Patch {
    uint32_t head;
    uint32_t head_lanes;
    uint32_t tail;
  };

  ScoreSums(int side, int lanes);

  void Clear();
  void Merge(const ScoreSums& other);
  void AddTo(std::vector<OffsetCosts>& costs, const SearchSettings& search) const;

  /// Their number is a multiple of kPatchesAtOnce.
  const std::vector<Patch>& patches() const { return patches_; }
  uint32_t* Lanes(size_t patch, Plane plane) { return &values_[Index(patch, plane)]; }

 private:
  size_t Index(size_t patch, Plane plane) const { return (patch * kPlanes + plane) * lanes_; }

  struct Seat {
    uint32_t patch;
    uint32_t lane;
  };

  int lanes_;
  std::vector<Patch> patches_;
  std::vector<Seat> seats_;  ///< Of each offset.
  std::vector<uint32_t> values_;
};

}  // namespace wayfix::simd
