// Scores every offset of the search in 16-bit lanes. A lane is an offset, so a vector is two plain
// loads along rows of the map, and the sums stay in registers over a batch of cells.

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/lidar/simd/score.cc"
#include <hwy/foreach_target.h>

#include "core/lidar/simd/cells-inl.h"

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
  Column intensity;
  Column weight;  ///< Both in their place in a packed texel.
  Column relief;
  size_t size;
};

/// ToSearchCell() for each cell of the range.
void PrepareCells(const CellRange& range, const SearchSettings search, SearchColumns& prepared) {
  const Correction correction = range.correction;
  const Request& request = range.request;
  const int radius = search.side / 2;
  const Floats floor = All(search.intensity_variance_floor);
  HWY_ALIGN std::array<uint32_t, CellRange::kMaxSize> ground_cm;
  size_t padded = 0;
  for (; padded < range.size; padded += kLanes) {
    const Floats3 position_m = LoadOriented(range.cells, range.first + padded, correction);
    hn::Store(GroundSlots(position_m, request, correction), kWords, &ground_cm[padded]);
  }
  for (size_t index = 0; index < padded; ++index) {
    ground_cm[index] = GroundAt(range.map, ground_cm[index]);
  }

  size_t size = 0;
  for (size_t index = 0; index < range.size; index += kLanes) {
    const size_t cell = range.first + index;
    const Floats3 position_m = LoadOriented(range.cells, cell, correction);
    const Floats column = hn::Floor(position_m.x * All(kCellsPerM) + All(request.origin_column)) -
                          All(static_cast<float>(radius));
    const Floats row = hn::Floor(position_m.y * All(kCellsPerM) + All(request.origin_row)) -
                       All(static_cast<float>(radius));
    const Words ground = hn::Load(kWords, &ground_cm[index]);
    const Ints relief = hn::NearestInt(CutOff(ReliefOver(ground, position_m.z, request)));
    const auto inside = hn::RebindMask(
        kWords, hn::And(hn::And(hn::FirstN(kFloats, range.size - index), HasGround(ground)),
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
    store(twice(intensity), prepared.intensity);
    store(twice(hn::ShiftLeft<Texel::kWeightShift>(weight)), prepared.weight);
    store(twice(hn::ShiftLeft<Texel::kReliefShift>(relief)), prepared.relief);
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

struct Limits {
  Halves intensity;      ///< The most that one cell adds.
  Shorts other_surface;  ///< The least squared rise at which intensities are not compared.
};

struct CellVectors {
  size_t slot;
  Halves intensity;
  Halves weight;
  Halves relief;
};

HWY_INLINE void AddWidened(Halves values, uint32_t* sums) {
  HWY_ALIGN std::array<uint16_t, kOffsetLanes> narrow;
  hn::Store(values, kHalves, narrow.data());
  for (size_t lane = 0; lane < kOffsetLanes; lane += kLanes) {
    const Words wide = hn::PromoteTo(
        kWords, hn::Load(hn::Rebind<uint16_t, hn::ScalableTag<uint32_t>>(), &narrow[lane]));
    hn::StoreU(hn::LoadU(kWords, sums + lane) + wide, kWords, sums + lane);
  }
}

/// The sums for one vector of offsets, over a batch of cells that is too short to overflow them.
class PatchSums {
 public:
  HWY_INLINE PatchSums(const ScoreSums& sums, size_t patch)
      : patch_(sums.patches()[patch]),
        in_head_(hn::FirstN(kHalves, patch_.head_lanes)),

        intensity_(hn::Zero(kHalves)),
        relief_(hn::Zero(kHalves)),
        overlap_(hn::Zero(kHalves)) {}

  /// One term each of equations 6 and 7.
  HWY_INLINE void Add(const CellVectors& seen, const uint16_t* map, const Limits& limits) {
    const Halves texels = Read(map + seen.slot);
    const auto field = [&](int mask) HWY_ATTR { return hn::And(texels, hn::Set(kHalves, mask)); };
    // The relief is in the high byte, so its square is the product's high half.
    static_assert(Texel::kReliefShift == 8);
    const Shorts rise = hn::BitCast(kShorts, field(Texel::kTopRelief << 8) - seen.relief);
    const Shorts rise_squared = hn::MulHigh(rise, rise);
    relief_ = relief_ + hn::BitCast(kHalves, rise_squared);

    const Halves weight = field(Texel::kFullWeight << Texel::kWeightShift);
    const auto compared = hn::And(weight != hn::Zero(kHalves),
                                  hn::RebindMask(kHalves, rise_squared < limits.other_surface));
    const Halves difference = field(0xFF) - seen.intensity;
    const Halves weights = hn::IfThenElseZero(compared, hn::AverageRound(weight, seen.weight));
    intensity_ =
        intensity_ + hn::Min(hn::MulHigh(difference * difference, weights), limits.intensity);
    overlap_ = overlap_ + hn::Min(weights, hn::Set(kHalves, 1));
  }

  HWY_INLINE void Flush(size_t patch, ScoreSums& sums) const {
    AddWidened(intensity_, sums.Lanes(patch, ScoreSums::kIntensity));
    AddWidened(relief_, sums.Lanes(patch, ScoreSums::kRelief));
    AddWidened(overlap_, sums.Lanes(patch, ScoreSums::kOverlap));
  }

 private:
  HWY_INLINE Halves Read(const uint16_t* first) const {
    return hn::IfThenElse(in_head_, hn::LoadU(kHalves, first + patch_.head),
                          hn::LoadU(kHalves, first + patch_.tail));
  }

  ScoreSums::Patch patch_;
  hn::Mask<hn::ScalableTag<uint16_t>> in_head_;

  Halves intensity_;
  Halves relief_;
  Halves overlap_;
};

}  // namespace

void ScoreRange(const CellRange& range, const SearchSettings& search, ScoreSums& sums) {
  SearchColumns cells;
  PrepareCells(range, search, cells);

  const float wanted_limit =
      search.max_intensity_cost / (IntensityUnit(search) * ScoreSums::kIntensityUnit);
  const int intensity_limit = RoundToInt(std::min<float>(wanted_limit, UINT16_MAX));
  const Limits limits{hn::Set(kHalves, intensity_limit),
                      hn::Set(kShorts, search.same_surface_steps2 + 1)};
  const size_t batch = UINT16_MAX / std::max(intensity_limit, Square(Texel::kTopRelief));
  const uint16_t* const map = range.map.slots;

  static_assert(ScoreSums::kPatchesAtOnce == 2);
  for (size_t first = 0; first < cells.size; first += batch) {
    const size_t last = std::min(first + batch, cells.size);
    for (size_t patch = 0; patch < sums.patches().size(); patch += 2) {
      PatchSums even(sums, patch);
      PatchSums odd(sums, patch + 1);
      for (size_t index = first; index < last; ++index) {
        const CellVectors seen{cells.first_slot[index], Broadcast(cells.intensity[index]),
                               Broadcast(cells.weight[index]), Broadcast(cells.relief[index])};
        even.Add(seen, map, limits);
        odd.Add(seen, map, limits);
      }
      even.Flush(patch, sums);
      odd.Flush(patch + 1, sums);
    }
  }
}

int LanesOfOffsets() { return kOffsetLanes; }

const char* TargetName() { return hwy::TargetName(HWY_TARGET); }

}  // namespace wayfix::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wayfix::simd {

HWY_EXPORT(ScoreRange);
HWY_EXPORT(LanesOfOffsets);
HWY_EXPORT(TargetName);

void AddScores(const CellRange& range, const SearchSettings& search, ScoreSums& sums) {
  HWY_DYNAMIC_DISPATCH(ScoreRange)(range, search, sums);
}

int OffsetLanes() { return HWY_DYNAMIC_DISPATCH(LanesOfOffsets)(); }

const char* InstructionSet() { return HWY_DYNAMIC_DISPATCH(TargetName)(); }

}  // namespace wayfix::simd
#endif
