// The sums of one alignment step: AddCell() of alignment.h, a vector of cells at a time.

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/lidar/simd/align.cc"
#include <hwy/foreach_target.h>

#include "core/lidar/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wayfix::simd::HWY_NAMESPACE {
namespace {

template <typename Value>
using PerCell = std::array<Value, CellRange::kMaxSize>;

/// Where each cell lies on the map, and what is there.
struct Footprints {
  HWY_ALIGN PerCell<float> east_share;
  HWY_ALIGN PerCell<float> north_share;  ///< -1 for a cell that is outside the window.
  HWY_ALIGN PerCell<uint32_t> slot;
  HWY_ALIGN PerCell<uint32_t> ground_cm;  ///< Until it is fetched, its slot.
  /// Each entry is two texels: the western in the low half.
  HWY_ALIGN PerCell<int32_t> south;
  HWY_ALIGN PerCell<int32_t> north;
};

void Locate(const CellRange& range, int level, Footprints& footprints) {
  const Correction correction = range.correction;
  const float level_scale = 1.0F / static_cast<float>(1 << level);
  const Floats cells_per_m = All(kCellsPerM * level_scale);
  const Floats first_column = All(ColumnOf(correction.east_m, range.request) * level_scale - 0.5F);
  const Floats first_row = All(RowOf(correction.north_m, range.request) * level_scale - 0.5F);
  const window::BlockIndex corner = range.request.corner;
  for (size_t index = 0; index < range.size; index += kLanes) {
    const Floats3 position_m = LoadOriented(range.cells, range.first + index, correction);
    const Floats column = position_m.x * cells_per_m + first_column;
    const Floats row = position_m.y * cells_per_m + first_row;
    const Floats west = hn::Floor(column);
    const Floats south = hn::Floor(row);
    const FloatMask inside = hn::And(hn::FirstN(kFloats, range.size - index),
                                     Within(west, south, window::Side(level) - 2));
    hn::Store(column - west, kFloats, &footprints.east_share[index]);
    hn::Store(hn::IfThenElse(inside, row - south, All(-1.0F)), kFloats,
              &footprints.north_share[index]);
    hn::Store(SlotsOf(corner, level, ToInts(west), ToInts(south)), kWords, &footprints.slot[index]);
    hn::Store(GroundSlots(position_m, range.request, correction), kWords,
              &footprints.ground_cm[index]);
  }
}

/// Scalar loads, since gather instructions are slower on most CPUs and NEON has none.
void Fetch(const CellRange& range, int level, Footprints& footprints) {
  const window::View map = range.map;
  const uint16_t* const texels = map.slots + window::LayerStart(level);
  const size_t pitch = window::Pitch(level);
  const size_t size = (range.size + kLanes - 1) / kLanes * kLanes;
  for (size_t index = 0; index < size; ++index) {
    const size_t slot = footprints.slot[index];
    hwy::CopyBytes<4>(texels + slot, &footprints.south[index]);
    hwy::CopyBytes<4>(texels + slot + pitch, &footprints.north[index]);
    footprints.ground_cm[index] = GroundAt(map, footprints.ground_cm[index]);
  }
}

struct CornerVectors {
  Floats south_west;
  Floats south_east;
  Floats north_west;
  Floats north_east;
};

/// One field of each texel.
template <int kShift, int kMask>
HWY_INLINE CornerVectors Fields(Ints south, Ints north) {
  const Ints mask = All(kMask);
  return {ToFloats(hn::And(hn::ShiftRight<kShift>(south), mask)),
          ToFloats(hn::And(hn::ShiftRight<kShift + 16>(south), mask)),
          ToFloats(hn::And(hn::ShiftRight<kShift>(north), mask)),
          ToFloats(hn::And(hn::ShiftRight<kShift + 16>(north), mask))};
}

struct SampleVectors {
  Floats value;
  Floats east_slope;
  Floats north_slope;
};

/// The Interpolator of alignment.h.
struct VectorInterpolator {
  CornerVectors occupied;
  Floats east_share;
  Floats north_share;

  static HWY_INLINE Floats Mix(Floats first, Floats second, Floats share) {
    return first + share * (second - first);
  }

  HWY_INLINE Floats Blend(const CornerVectors& values) const {
    return Mix(Mix(values.south_west, values.south_east, east_share),
               Mix(values.north_west, values.north_east, east_share), north_share);
  }

  HWY_INLINE CornerVectors Occupied(const CornerVectors& values, Floats base) const {
    return {occupied.south_west * (values.south_west - base),
            occupied.south_east * (values.south_east - base),
            occupied.north_west * (values.north_west - base),
            occupied.north_east * (values.north_east - base)};
  }

  HWY_INLINE SampleVectors Sample(const CornerVectors& values, Floats inverse_coverage) const {
    const Floats mean = Blend(Occupied(values, All(0.0F))) * inverse_coverage;
    return WithSlopes(mean, Occupied(values, mean));
  }

  /// Takes empty texels as they are.
  HWY_INLINE SampleVectors SampleAll(const CornerVectors& values) const {
    return WithSlopes(Blend(values), values);
  }

  HWY_INLINE SampleVectors WithSlopes(Floats value, const CornerVectors& rise) const {
    return {value,
            Mix(rise.south_east - rise.south_west, rise.north_east - rise.north_west, north_share),
            Mix(rise.north_west - rise.south_west, rise.north_east - rise.south_east, east_share)};
  }
};

HWY_INLINE float Total(Floats lanes) { return hn::GetLane(hn::SumOfLanes(kFloats, lanes)); }

/// What a robust weight's denominator has beside the variance.
HWY_INLINE Floats Misfit(Floats east_slope, Floats north_slope, Floats residual) {
  const Floats steepness = east_slope * east_slope + north_slope * north_slope;
  return All(Square(kPositionNoiseCells)) * steepness + residual * residual;
}

HWY_INLINE Floats3 Zeros() { return {All(0.0F), All(0.0F), All(0.0F)}; }

struct VectorEquations {
  Floats3 diagonal;
  Floats3 off_diagonal;
  Floats3 gradient;

  HWY_INLINE void Add(const Floats3& jacobian, Floats residual, Floats weight) {
    const Floats3 weighted{weight * jacobian.x, weight * jacobian.y, weight * jacobian.z};
    diagonal = {diagonal.x + weighted.x * jacobian.x, diagonal.y + weighted.y * jacobian.y,
                diagonal.z + weighted.z * jacobian.z};
    off_diagonal = {off_diagonal.x + weighted.x * jacobian.y,
                    off_diagonal.y + weighted.x * jacobian.z,
                    off_diagonal.z + weighted.y * jacobian.z};
    gradient = {gradient.x + residual * weighted.x, gradient.y + residual * weighted.y,
                gradient.z + residual * weighted.z};
  }

  /// `scale` is a factor that was left out of every Jacobian.
  HWY_INLINE NormalEquations Totals(float scale) const {
    const auto totals = [](const Floats3& lanes) HWY_ATTR {
      return Float3{Total(lanes.x), Total(lanes.y), Total(lanes.z)};
    };
    return {Square(scale) * totals(diagonal), Square(scale) * totals(off_diagonal),
            scale * totals(gradient)};
  }
};

AlignmentSums Accumulate(const CellRange& range, const AlignmentStep step,
                         const Footprints& footprints) {
  const Correction correction = range.correction;
  const Request& request = range.request;
  const Floats step_m = All(request.relief_step_m);
  const Floats one = All(1.0F);
  const Floats robust = All(step.robust ? 1.0F : 0.0F);
  VectorEquations horizontal{Zeros(), Zeros(), Zeros()};
  VectorEquations vertical = horizontal;
  Floats cells = All(0.0F);

  Floats compared_cells = cells;
  Floats map_intensity = cells;
  Floats sweep_intensity = cells;
  Floats intensity_difference = cells;

  for (size_t index = 0; index < range.size; index += kLanes) {
    const Ints south = hn::Load(kInts, &footprints.south[index]);
    const Ints north = hn::Load(kInts, &footprints.north[index]);
    const CornerVectors weights = Fields<Texel::kWeightShift, Texel::kFullWeight>(south, north);
    const VectorInterpolator between{
        {hn::Min(weights.south_west, one), hn::Min(weights.south_east, one),
         hn::Min(weights.north_west, one), hn::Min(weights.north_east, one)},
        hn::Load(kFloats, &footprints.east_share[index]),
        hn::Load(kFloats, &footprints.north_share[index])};
    const Floats coverage = between.Blend(between.occupied);
    const Words ground_cm = hn::Load(kWords, &footprints.ground_cm[index]);
    const Floats on_map =
        hn::IfThenElseZero(hn::And(between.north_share >= All(0.0F), HasGround(ground_cm)), one);
    const Floats used = hn::IfThenElseZero(coverage >= All(kMinCoverage), on_map);
    const Floats inverse_coverage = one / hn::Max(coverage, All(kMinCoverage));
    const Floats3 position_m = LoadOriented(range.cells, range.first + index, correction);
    const auto jacobian = [&](Floats east_slope, Floats north_slope) HWY_ATTR {
      return Floats3{east_slope, north_slope,
                     north_slope * position_m.x - east_slope * position_m.y};
    };

    const SampleVectors mapped_relief =
        between.SampleAll(Fields<Texel::kReliefShift, Texel::kTopRelief>(south, north));
    const Floats east_slope = step_m * mapped_relief.east_slope;
    const Floats north_slope = step_m * mapped_relief.north_slope;
    const auto weight_of = [&](Floats residual_m) HWY_ATTR {
      return one /
             (All(Square(step.altitude_sigma_m)) + Misfit(east_slope, north_slope, residual_m));
    };
    const Floats relief = ReliefOver(ground_cm, position_m.z, request);
    const Floats relief_residual_m = step_m * (CutOff(relief) - mapped_relief.value);
    horizontal.Add(jacobian(east_slope, north_slope), relief_residual_m,
                   robust * on_map * weight_of(relief_residual_m));
    const Floats height_residual_m = step_m * (mapped_relief.value - relief);
    vertical.Add({one, position_m.x, position_m.y}, height_residual_m,
                 hn::IfThenElseZero(mapped_relief.value < All(kLowRelief),
                                    used * weight_of(height_residual_m)));
    cells = cells + used;

    const Floats compared = hn::IfThenElseZero(
        robust * hn::Abs(relief_residual_m) <= step_m * All(kSameSurfaceSteps), used);
    compared_cells = compared_cells + compared;
    const SampleVectors intensity = between.Sample(Fields<0, 0xFF>(south, north), inverse_coverage);
    const Floats mapped = intensity.value;
    const Floats seen = hn::LoadU(kFloats, &range.cells.intensity[range.first + index]);
    const Floats intensity_residual = All(correction.gain) * seen - mapped;
    horizontal.Add(jacobian(intensity.east_slope, intensity.north_slope), intensity_residual,
                   compared / (All(Square(correction.intensity_sigma)) +
                               robust * Misfit(intensity.east_slope, intensity.north_slope,
                                               intensity_residual)));
    map_intensity = map_intensity + compared * mapped;
    sweep_intensity = sweep_intensity + compared * seen;
    intensity_difference = intensity_difference + compared * hn::Abs(intensity_residual);
  }
  const float cells_per_m = kCellsPerM / static_cast<float>(1 << step.level);
  return {horizontal.Totals(cells_per_m),
          vertical.Totals(1),

          Total(cells),
          Total(compared_cells),
          Total(map_intensity),
          Total(sweep_intensity),
          Total(intensity_difference)};
}

}  // namespace

AlignmentSums SumAlignmentRange(const CellRange& range, const AlignmentStep& step) {
  Footprints footprints;
  Locate(range, step.level, footprints);
  Fetch(range, step.level, footprints);
  return Accumulate(range, step, footprints);
}

}  // namespace wayfix::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wayfix::simd {

HWY_EXPORT(SumAlignmentRange);

AlignmentSums SumAlignment(const CellRange& range, const AlignmentStep& step) {
  return HWY_DYNAMIC_DISPATCH(SumAlignmentRange)(range, step);
}

}  // namespace wayfix::simd
#endif
