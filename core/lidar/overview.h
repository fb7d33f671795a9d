#pragma once

#include <vector>

#include "core/map/sweep/deskew.h"
#include "core/map/tile.h"

namespace wayfix {

/// A square of the map or of a sweep in cells of 1 m, for searching far and wide.
class Overview {
 public:
  static constexpr int kCellsPerPatch = 8;

  /// The means of the map cells in one square metre.
  struct Patch {
    float cells = 0;  ///< 0 if it is empty.
    float intensity = 0;
    float altitude_m = 0;
    /// Altitude and intensity against the neighbouring patches'. Comparing these needs no height,
    /// tilt or gain. The shade runs from 64 to 192.
    float relief_m = 0;
    float shade = 0;

    void Add(float cell_intensity, float cell_altitude_m) {
      cells += 1;
      intensity += (cell_intensity - intensity) / cells;
      altitude_m += (cell_altitude_m - altitude_m) / cells;
    }
  };

  /// Empty, from `-reach` to `reach - 1` metres east and north of its centre.
  explicit Overview(int reach) : reach_(reach), patches_(4 * reach * reach) {}

  /// Of a sweep, about the local frame's origin.
  static Overview OfSweep(const SweepView& sweep, const Deskew& deskew);

  int reach() const { return reach_; }
  bool Holds(int east, int north) const {
    return east >= -reach_ && east < reach_ && north >= -reach_ && north < reach_;
  }
  Patch& At(int east, int north) { return patches_[Index(east, north)]; }
  const Patch& At(int east, int north) const { return patches_[Index(east, north)]; }

  /// Whether anything is mapped this near to the centre.
  bool HasPatchWithin(double radius_m) const;

  /// Works out each patch's relief and shade, once all are filled.
  void MeasureDetail();

 private:
  struct Surroundings {
    float intensity;
    float lowest_m;
  };

  Surroundings Around(int east, int north) const;
  int Index(int east, int north) const { return (north + reach_) * 2 * reach_ + east + reach_; }

  int reach_;
  std::vector<Patch> patches_;
};

}  // namespace wayfix
