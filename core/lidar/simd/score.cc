// Scores every offset of the search in 16-bit lanes. A lane is an offset, so a vector is a plain
// load along a row of the map, and the sums stay in registers over a batch of cells.

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "wayfix/simd/score.cc"
#include <hwy/foreach_target.h>

#include "wayfix/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wayfix::simd::HWY_NAMESPACE {
namespace {

constexpr hn::ScalableTag<int16_t> kShorts;
constexpr hn::ScalableTag<uint16_t> kHalves;
constexpr size_t kOffsetLanes = hn::MaxLanes(kHalves);
using Shorts = hn::Vec<hn::ScalableTag<int16_t>>;
using Halves = hn::Vec<hn::ScalableTag<uint16_t>>;

/// SearchCells as columns, with each value in the form that the inner loop takes it.
struct SearchColumns {
  using Column = std::array<uint32_t, CellRange::kMaxSize + kPadding>;

  Column first_slot;
  Column appearance;
  Column weight;  ///< Times 256.
  Column altitude_cm;
  size_t size;
};

/// ToSearchCell() for each cell of the range.
void PrepareCells(const CellRange& range, const SearchSettings search, SearchColumns& prepared) {
  // The map's weight byte rides below its intensity and adds 0 to 127. This is the middle of that.
  constexpr int kMeanWeight = 64;
  const Correction correction = range.correction;
  const Request& request = range.request;
  const int radius = search.side / 2;
  const Floats floor = All(search.intensity_variance_floor);
  size_t size = 0;
  for (size_t index = 0; index < range.size; index += kLanes) {
    const size_t cell = range.first + index;
    const Floats3 position_m = LoadOriented(range.cells, cell, correction);
    const Floats column = hn::Floor(position_m.x * All(kCellsPerM) + All(request.origin_column)) -
                          All(static_cast<float>(radius));
    const Floats row = hn::Floor(position_m.y * All(kCellsPerM) + All(request.origin_row)) -
                       All(static_cast<float>(radius));
    const auto inside =
        hn::RebindMask(kWords, hn::And(hn::FirstN(kFloats, range.size - index),
                                       Within(column, row, window::kSide - search.side)));
    const Floats variance =
        All(Square(correction.gain)) * hn::LoadU(kFloats, &range.cells.intensity_variance[cell]);
    const Ints weight = hn::Max(
        All(1), hn::NearestInt(All(float{Texel::kFullWeight}) * floor / (variance + floor)));
    const Ints intensity = hn::NearestInt(
        hn::Min(All(correction.gain) * hn::LoadU(kFloats, &range.cells.intensity[cell]),
                All(kFullIntensity)));

    const auto store = [&](Words values, SearchColumns::Column& target) HWY_ATTR {
      hn::StoreU(hn::Compress(values, inside), kWords, &target[size]);
    };
    // Both halves of a word hold the value: broadcasting a word is a plain load.
    const auto twice = [](Ints values) HWY_ATTR {
      return hn::Or(hn::ShiftLeft<16>(AsWords(values)), hn::And(AsWords(values), All(0xFFFFU)));
    };
    store(SlotsOf(request.corner, 0, ToInts(column), ToInts(row)), prepared.first_slot);
    store(twice(hn::ShiftLeft<8>(intensity) + All(kMeanWeight - 128 * 256)), prepared.appearance);
    store(twice(hn::ShiftLeft<8>(weight)), prepared.weight);
    store(twice(hn::NearestInt(All(100.0F) * position_m.z) + All(int{request.origin_altitude_cm})),
          prepared.altitude_cm);
    size += hn::CountTrue(kWords, inside);
  }
  prepared.size = size;
}

HWY_INLINE Halves Broadcast(uint32_t twice) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(kHalves, static_cast<uint16_t>(twice));
#else
  return hn::BitCast(kHalves, All(twice));
#endif
}

HWY_INLINE Shorts AsShorts(Halves values) { return hn::BitCast(kShorts, values); }
HWY_INLINE Halves AsHalves(Shorts values) { return hn::BitCast(kHalves, values); }

/// The most that one cell adds to each sum.
struct Limits {
  uint16_t intensity;
  uint16_t altitude_cm;
};

/// The sums for a vector of offsets in one row of the search.
struct RowSums {
  Halves grade_rise_cm;
  Halves intensity;
  Halves altitude_cm2;
  Halves overlap;
};

struct CellVectors {
  Shorts appearance;
  Halves weight;
  Halves altitude_cm;
};

/// One term each of equations 6 and 7 for a vector of offsets.
HWY_INLINE void Compare(const CellVectors& seen, const int16_t* appearance,
                        const uint16_t* altitude_cm, Limits limits, RowSums& sums) {
  const Shorts mapped = hn::LoadU(kShorts, appearance);
  const Halves mapped_weight = hn::ShiftLeft<8>(AsHalves(mapped));
  const Halves occupied = hn::Min(mapped_weight, hn::Set(kHalves, 1));
  // Differences stop at 128 levels, which at any usual weight is past the cost's limit.
  const Shorts difference = hn::SaturatedSub(mapped, seen.appearance);
  const Halves squared = AsHalves(hn::MulHigh(difference, difference));
  const Halves intensity = hn::Min(hn::MulHigh(squared, mapped_weight + seen.weight),
                                   hn::Set(kHalves, limits.intensity));

  const Shorts rise_cm =
      AsShorts(hn::LoadU(kHalves, altitude_cm) - seen.altitude_cm - sums.grade_rise_cm);
  // An occupied texel's shifted weight is at least 256, over any limit, and an empty one's is 0.
  const Halves distance_cm = hn::Min(AsHalves(hn::Abs(rise_cm)),
                                     hn::Min(mapped_weight, hn::Set(kHalves, limits.altitude_cm)));

  sums.intensity = sums.intensity + intensity * occupied;
  sums.altitude_cm2 = sums.altitude_cm2 + distance_cm * distance_cm;
  sums.overlap = sums.overlap + occupied;
}

HWY_INLINE void AddWidened(Halves values, uint32_t* sums) {
  HWY_ALIGN std::array<uint16_t, kOffsetLanes> narrow;
  hn::Store(values, kHalves, narrow.data());
  for (size_t lane = 0; lane < kOffsetLanes; lane += kLanes) {
    const Words wide = hn::PromoteTo(
        kWords, hn::Load(hn::Rebind<uint16_t, hn::ScalableTag<uint32_t>>(), &narrow[lane]));
    hn::StoreU(hn::LoadU(kWords, sums + lane) + wide, kWords, sums + lane);
  }
}

HWY_INLINE void Flush(const RowSums& row_sums, int row, int column, ScoreSums& sums) {
  AddWidened(row_sums.intensity, sums.Row(ScoreSums::kIntensity, row) + column);
  AddWidened(row_sums.altitude_cm2, sums.Row(ScoreSums::kAltitudeCm2, row) + column);
  AddWidened(row_sums.overlap, sums.Row(ScoreSums::kOverlap, row) + column);
}

/// Adds the cells from `first` to `last` at three rows of one vector of offsets.
HWY_INLINE void ScorePatch(const SearchColumns& cells, size_t first, size_t last,
                           const window::View& map, Limits limits, int row, int column,
                           ScoreSums& sums) {
  static_assert(ScoreSums::kRowsAtOnce == 3);
  constexpr size_t kPitch = window::kPitch;
  const int16_t* const appearance = map.appearance + row * kPitch + column;
  const uint16_t* const altitude_cm = map.altitude_cm + row * kPitch + column;
  const auto start = [&](int at_row) HWY_ATTR {
    return RowSums{hn::LoadU(kHalves, sums.GradeRiseRow(at_row) + column), hn::Zero(kHalves),
                   hn::Zero(kHalves), hn::Zero(kHalves)};
  };
  RowSums south = start(row);
  RowSums middle = start(row + 1);
  RowSums north = start(row + 2);
  for (size_t index = first; index < last; ++index) {
    const CellVectors seen{AsShorts(Broadcast(cells.appearance[index])),
                           Broadcast(cells.weight[index]), Broadcast(cells.altitude_cm[index])};
    const size_t slot = cells.first_slot[index];
    Compare(seen, appearance + slot, altitude_cm + slot, limits, south);
    Compare(seen, appearance + slot + kPitch, altitude_cm + slot + kPitch, limits, middle);
    Compare(seen, appearance + slot + 2 * kPitch, altitude_cm + slot + 2 * kPitch, limits, north);
  }
  Flush(south, row, column, sums);
  Flush(middle, row + 1, column, sums);
  Flush(north, row + 2, column, sums);
}

}  // namespace

void ScoreRange(const CellRange& range, const SearchSettings& search, ScoreSums& sums) {
  SearchColumns cells;
  PrepareCells(range, search, cells);

  constexpr float kLargestTerm = 128 * 128 * 2 * Texel::kFullWeight / ScoreSums::kIntensityUnit;
  const float intensity_limit =
      search.max_intensity_cost / (IntensityUnit(search) * ScoreSums::kIntensityUnit);
  const Limits limits{static_cast<uint16_t>(RoundToInt(std::min(intensity_limit, kLargestTerm))),
                      static_cast<uint16_t>(search.max_altitude_difference_cm)};
  const size_t batch =
      UINT16_MAX / std::max<int>(limits.intensity, Square<int>(limits.altitude_cm));
  for (size_t first = 0; first < cells.size; first += batch) {
    const size_t last = std::min(first + batch, cells.size);
    for (int row = 0; row < search.side; row += ScoreSums::kRowsAtOnce) {
      for (int column = 0; column < search.side; column += kOffsetLanes) {
        ScorePatch(cells, first, last, range.map, limits, row, column, sums);
      }
    }
  }
}

const char* TargetName() { return hwy::TargetName(HWY_TARGET); }

}  // namespace wayfix::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wayfix::simd {

HWY_EXPORT(ScoreRange);
HWY_EXPORT(TargetName);

void AddScores(const CellRange& range, const SearchSettings& search, ScoreSums& sums) {
  HWY_DYNAMIC_DISPATCH(ScoreRange)(range, search, sums);
}

const char* InstructionSet() { return HWY_DYNAMIC_DISPATCH(TargetName)(); }

}  // namespace wayfix::simd
#endif
