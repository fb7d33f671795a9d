#pragma once

#include <cstdint>
#include <vector>

#include "wayfix/backend/alignment.h"

// The vector kernels of the cpu back end. Each mirrors a scalar function of the backend module.

namespace wayfix::simd {

/// Arrays are this much longer than their content, so that a whole vector can be read at any entry.
constexpr size_t kPadding = 64;

/// SweepCells as columns. Entries past `size` are stale but finite.
struct CellColumns {
  size_t size = 0;
  std::vector<float> east_m;
  std::vector<float> north_m;
  std::vector<float> up_m;
  std::vector<float> intensity;
  std::vector<float> intensity_variance;
};

/// The working memory and the results of Rasterize().
struct Raster {
  /// A cell's sums, packed into bit fields of four 32-bit words.
  struct PackedSums {
    uint64_t low;
    uint64_t high;
  };

  /// Makes room for a sweep of `points`. It allocates only for a larger sweep than any before.
  void Reserve(size_t points);

  /// For each cell of the window, its entry in `sums` plus one. All zero between sweeps.
  std::vector<uint32_t> entries;
  std::vector<PackedSums> sums;  ///< All zero between sweeps.
  std::vector<uint32_t> places;  ///< For each of `sums`, its cell.

  CellColumns cells;
  CellColumns coarse_cells;
  uint32_t invalid_points = 0;
};

void Rasterize(const SweepView& sweep, const Request& request, Raster& raster);

/// Some cells of a sweep, and what they are compared with.
struct CellRange {
  /// The most cells in one range. It bounds the kernels' stack memory and their 32-bit sums.
  static constexpr size_t kMaxSize = 512;

  const CellColumns& cells;
  size_t first;
  size_t size;
  const Request& request;
  const Correction& correction;
  const window::View& map;
};

/// AddCell() for each cell of the range.
AlignmentSums SumAlignment(const CellRange& range, const AlignmentStep& step);

/// Integer sums for every offset of the search, in padded rows.
class ScoreSums {
 public:
  /// This many ranges can be added before a sum may overflow.
  static constexpr size_t kMaxRanges = 128;
  static constexpr int kRowsAtOnce = 3;
  /// One unit of the intensity sum is this much of squared difference times texel weights.
  static constexpr float kIntensityUnit = 256;

  enum Plane { kIntensity, kAltitudeCm2, kOverlap, kPlanes };

  explicit ScoreSums(int side)
      : side_(side),
        pitch_((side + 31) / 32 * 32),
        values_((side + kRowsAtOnce) * kPlanes * pitch_),
        grade_rise_cm_((side + kRowsAtOnce) * pitch_) {}

  /// Clears the sums for a search with this correction.
  void Start(const Correction& correction) {
    values_.assign(values_.size(), 0);
    for (int row = 0; row < side_; ++row) {
      for (int column = 0; column < side_; ++column) {
        grade_rise_cm_[row * pitch_ + column] =
            static_cast<uint16_t>(GradeRiseCm(correction, side_, column, row));
      }
    }
  }

  uint32_t* Row(Plane plane, int row) { return &values_[(row * kPlanes + plane) * pitch_]; }
  const uint16_t* GradeRiseRow(int row) const { return &grade_rise_cm_[row * pitch_]; }

 private:
  int side_;
  int pitch_;
  std::vector<uint32_t> values_;
  std::vector<uint16_t> grade_rise_cm_;
};

/// Adds each cell of the range at every offset.
void AddScores(const CellRange& range, const SearchSettings& search, ScoreSums& sums);

/// The instruction set that the kernels use on this CPU.
const char* InstructionSet();

}  // namespace wayfix::simd
