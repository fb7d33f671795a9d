// Vector forms of sweep_cell.h. Highway includes this once for each instruction set, which the
// toggling guard allows.
#if defined(WAYFIX_SIMD_CELLS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WAYFIX_SIMD_CELLS_INL_H
#undef WAYFIX_SIMD_CELLS_INL_H
#else
#define WAYFIX_SIMD_CELLS_INL_H
#endif

#include <hwy/highway.h>

#include "core/lidar/simd/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace wayfix::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> kFloats;
constexpr hn::ScalableTag<int32_t> kInts;
constexpr hn::ScalableTag<uint32_t> kWords;
constexpr size_t kLanes = hn::MaxLanes(kFloats);

using Floats = hn::Vec<hn::ScalableTag<float>>;
using Ints = hn::Vec<hn::ScalableTag<int32_t>>;
using Words = hn::Vec<hn::ScalableTag<uint32_t>>;
using FloatMask = hn::Mask<hn::ScalableTag<float>>;

HWY_INLINE Floats All(float value) { return hn::Set(kFloats, value); }
HWY_INLINE Ints All(int32_t value) { return hn::Set(kInts, value); }
HWY_INLINE Words All(uint32_t value) { return hn::Set(kWords, value); }
HWY_INLINE Words AsWords(Ints values) { return hn::BitCast(kWords, values); }
HWY_INLINE Floats ToFloats(Ints values) { return hn::ConvertTo(kFloats, values); }
HWY_INLINE Floats ToFloats(Words values) { return ToFloats(hn::BitCast(kInts, values)); }

/// Rounds toward zero. Highway's conversion also saturates, which the callers do not need.
HWY_INLINE Ints ToInts(Floats values) { return hn::ConvertTo(kInts, values); }

struct Floats3 {
  Floats x;
  Floats y;
  Floats z;
};

/// Oriented() for the cells from `index` on.
HWY_INLINE Floats3 LoadOriented(const CellColumns& cells, size_t index,
                                const Correction& correction) {
  const Floats x = hn::LoadU(kFloats, &cells.east_m[index]);
  const Floats y = hn::LoadU(kFloats, &cells.north_m[index]);
  const Floats z = hn::LoadU(kFloats, &cells.up_m[index]);
  const Floats east_m = All(correction.cos_yaw) * x - All(correction.sin_yaw) * y;
  const Floats north_m = All(correction.sin_yaw) * x + All(correction.cos_yaw) * y;
  return {east_m - All(correction.slope_east) * z, north_m - All(correction.slope_north) * z,
          z + All(correction.height_m) + All(correction.slope_east) * east_m +
              All(correction.slope_north) * north_m};
}

/// window::Slot().
HWY_INLINE Words SlotsOf(window::BlockIndex corner, int level, Ints column, Ints row) {
  const Words from_corner = AsWords(row * All(window::Pitch(level)) + column);
  return hn::And(from_corner + All(window::Slot(corner, level, 0, 0)),
                 All(window::Slots(level) - 1));
}

/// Whether both coordinates are from 0 to `last`.
HWY_INLINE FloatMask Within(Floats column, Floats row, int last) {
  return hn::And(hn::Min(column, row) >= All(0.0F),
                 hn::Max(column, row) <= All(static_cast<float>(last)));
}

/// The first half of ReliefOf(): the ground's slots under oriented cells. The second half is
/// ReliefOver(). Cells outside the window get one that is no slot, with every bit set.
HWY_INLINE Words GroundSlots(const Floats3& position_m, const Request& request,
                             const Correction& correction) {
  constexpr int kLevel = window::kGroundLevel;
  constexpr float kScale = 1.0F / (1 << kLevel);
  const Floats cells_per_m = All(kScale * kCellsPerM);
  const Floats column =
      hn::Floor(position_m.x * cells_per_m + All(kScale * ColumnOf(correction.east_m, request)));
  const Floats row =
      hn::Floor(position_m.y * cells_per_m + All(kScale * RowOf(correction.north_m, request)));
  return hn::IfThenElse(hn::RebindMask(kWords, Within(column, row, window::Side(kLevel) - 2)),
                        SlotsOf(request.corner, kLevel, ToInts(column), ToInts(row)),
                        All(UINT32_MAX));
}

HWY_INLINE uint32_t GroundAt(const window::View& map, uint32_t slot) {
  return slot == UINT32_MAX ? kNoGround
                            : map.slots[window::LayerStart(window::kGroundLayer) + slot];
}

HWY_INLINE FloatMask HasGround(Words ground_cm) {
  return hn::Not(hn::RebindMask(kFloats, ground_cm == All(uint32_t{kNoGround})));
}

HWY_INLINE Floats ReliefOver(Words ground_cm, Floats up_m, const Request& request) {
  const Words difference = hn::ShiftLeft<16>(ground_cm - All(uint32_t{request.origin_altitude_cm}));
  const Floats ground_m = All(0.01F) * ToFloats(hn::ShiftRight<16>(hn::BitCast(kInts, difference)));
  return (up_m - ground_m) * All(1 / request.relief_step_m) + All(float{Texel::kLevelRelief});
}

HWY_INLINE Floats CutOff(Floats relief) {
  return hn::Min(hn::Max(relief, All(0.0F)), All(float{Texel::kTopRelief}));
}

}  // namespace wayfix::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
