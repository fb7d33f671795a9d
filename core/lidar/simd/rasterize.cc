// De-skews a sweep and gathers it into cells. Vector code works out what each point adds to which
// cell; a short scalar loop then makes the additions, which may collide and so cannot be vectors.

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/lidar/simd/rasterize.cc"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "core/lidar/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wayfix::simd::HWY_NAMESPACE {
namespace {

constexpr int kBatchBits = 10;
constexpr size_t kBatch = size_t{1} << kBatchBits;

// The four words of a cell's sums:
//   0  the count in the low 12 bits, and intensity above it
//   1  intensity squared
//   2  the place within the cell in 64ths: east in the low 18 bits, and north above it
//   3  the 4 bits that north carries over, and above them altitude in steps over kLowestM
// A cell takes no more points once its count is full, so no field overflows.
constexpr int kCountBits = 12;
constexpr uint32_t kFullCount = (1U << kCountBits) - 1;
constexpr int kSubcellBits = 6;
constexpr float kSubcells = 1 << kSubcellBits;
constexpr int kSubcellSumBits = kSubcellBits + kCountBits;
constexpr int kCarryBits = 2 * kSubcellSumBits - 32;
constexpr float kLowestM = -64;
constexpr float kAltitudeStepM = 0.002F;

/// Numbers the window's cells so that each 4 x 4 square shares a cache line of `entries`.
HWY_INLINE Words PlacesOf(Words column, Words row) {
  return hn::ShiftLeft<10>(hn::AndNot(All(3U), row)) +
         hn::ShiftLeft<2>(hn::AndNot(All(3U), column) + hn::And(All(3U), row)) +
         hn::And(All(3U), column);
}
HWY_INLINE Words ColumnsAt(Words place) {
  return hn::And(hn::ShiftRight<2>(place), All(0x3FCU)) + hn::And(place, All(3U));
}
HWY_INLINE Words RowsAt(Words place) {
  return hn::And(hn::ShiftRight<10>(place), All(0x3FCU)) +
         hn::And(hn::ShiftRight<2>(place), All(3U));
}

/// Whether CellRank() is at most `max_rank`.
HWY_INLINE FloatMask RankWithin(Words column, Words row, uint32_t max_rank) {
  const Words rank = column * All(kRankPerColumn) + row * All(kRankPerRow);
  return hn::RebindMask(kFloats, hn::Min(rank, All(max_rank)) == rank);
}

HWY_INLINE Floats Dot(const Floats3& left, const Floats3& right) {
  return left.x * right.x + left.y * right.y + left.z * right.z;
}

/// `base + rate x vector`.
HWY_INLINE Floats3 AddCross(Float3 base, Float3 rate, const Floats3& vector) {
  return {All(base.x) + All(rate.y) * vector.z - All(rate.z) * vector.y,
          All(base.y) + All(rate.z) * vector.x - All(rate.x) * vector.z,
          All(base.z) + All(rate.x) * vector.y - All(rate.y) * vector.x};
}

HWY_INLINE Floats3 Deskewed(const Floats3& raw, Floats time_s, const Deskew& deskew) {
  const Float3 x_axis = deskew.x_axis;
  const Float3 y_axis = deskew.y_axis;
  const Float3 z_axis = deskew.z_axis;
  const Floats3 rigid{All(deskew.origin_m.x) + raw.x * All(x_axis.x) + raw.y * All(y_axis.x) +
                          raw.z * All(z_axis.x),
                      All(deskew.origin_m.y) + raw.x * All(x_axis.y) + raw.y * All(y_axis.y) +
                          raw.z * All(z_axis.y),
                      All(deskew.origin_m.z) + raw.x * All(x_axis.z) + raw.y * All(y_axis.z) +
                          raw.z * All(z_axis.z)};
  const Floats3 velocity = AddCross(deskew.velocity_mps, deskew.angular_rate_radps, rigid);
  const Floats3 acceleration = AddCross({}, deskew.angular_rate_radps, velocity);
  const Floats half_time_s = All(0.5F) * time_s;
  return {rigid.x + time_s * (velocity.x + half_time_s * acceleration.x),
          rigid.y + time_s * (velocity.y + half_time_s * acceleration.y),
          rigid.z + time_s * (velocity.z + half_time_s * acceleration.z)};
}

/// What a batch of points adds to the raster.
struct Additions {
  /// The four words of every point, kept or not.
  HWY_ALIGN std::array<uint32_t, 4 * kBatch> words;
  /// For each kept point its cell's place, above its number in the batch.
  std::array<uint32_t, kBatch + kPadding> targets;
  size_t size;
};

/// `points.size` is a multiple of kLanes, and at most kBatch. Returns how many are invalid.
size_t ListAdditions(const SweepView points, const Request request, Additions& additions) {
  const Deskew& deskew = request.deskew;
  const Floats zero = All(0.0F);
  size_t valid_points = 0;
  size_t kept_points = 0;
  Words numbers = hn::Iota(kWords, 0);
  for (size_t index = 0; index < points.size; index += kLanes) {
    const Floats3 raw{hn::LoadU(kFloats, points.x_m + index),
                      hn::LoadU(kFloats, points.y_m + index),
                      hn::LoadU(kFloats, points.z_m + index)};
    const Floats raw_intensity = hn::LoadU(kFloats, points.intensity + index);
    const Floats time_s =
        points.time_offset_s != nullptr ? hn::LoadU(kFloats, points.time_offset_s + index) : zero;
    const FloatMask valid =
        zero * raw.x + zero * raw.y + zero * raw.z + zero * raw_intensity + zero * time_s == zero;
    valid_points += hn::CountTrue(kFloats, valid);

    const Floats3 position = Deskewed(raw, time_s, deskew);
    const Floats3 up{All(deskew.body_up.x), All(deskew.body_up.y), All(deskew.body_up.z)};
    const FloatMask in_range =
        hn::And(hn::And(valid, Dot(raw, raw) >= All(Square(deskew.min_range_m))),
                hn::And(Dot(position, position) <= All(Square(deskew.max_range_m)),
                        Dot(position, up) <= All(deskew.max_height_m)));
    const auto whole = [&](Floats value) HWY_ATTR {
      return AsWords(ToInts(hn::IfThenElseZero(in_range, value)));
    };

    const Floats subcells_per_m = All(kSubcells * kCellsPerM);
    const Words east = whole(position.x * subcells_per_m + All(kSubcells * request.origin_column));
    const Words north = whole(position.y * subcells_per_m + All(kSubcells * request.origin_row));
    const Words altitude =
        whole(position.z * All(1 / kAltitudeStepM) + All(0.5F - kLowestM / kAltitudeStepM));
    const Floats scaled = raw_intensity * All(deskew.intensity_scale);
    const Words intensity = whole(hn::Min(hn::Max(scaled, zero), All(kFullIntensity)) + All(0.5F));
    const Words subcell_mask = All((1U << kSubcellBits) - 1);
    hn::StoreInterleaved4(
        hn::ShiftLeft<kCountBits>(intensity) + All(1U), intensity * intensity,
        hn::And(east, subcell_mask) + hn::ShiftLeft<kSubcellSumBits>(hn::And(north, subcell_mask)),
        hn::ShiftLeft<kCarryBits>(altitude), kWords, &additions.words[4 * index]);

    const Words column = hn::ShiftRight<kSubcellBits>(east);
    const Words row = hn::ShiftRight<kSubcellBits>(north);
    const auto kept =
        hn::RebindMask(kWords, hn::And(in_range, RankWithin(column, row, request.max_rank)));
    // Compressing straight to memory is very slow on some AMD CPUs.
    hn::StoreU(hn::Compress(hn::ShiftLeft<kBatchBits>(PlacesOf(column, row)) + numbers, kept),
               kWords, &additions.targets[kept_points]);
    kept_points += hn::CountTrue(kWords, kept);
    numbers = numbers + All(uint32_t{kLanes});
  }
  additions.size = kept_points;
  return points.size - valid_points;
}

/// Whether a cell is new is a coin toss, so the loop does not branch on it.
void ApplyAdditions(const Additions& additions, Raster& raster) {
  uint32_t* const entries = raster.entries.data();
  uint32_t* const places = raster.places.data();
  Raster::PackedSums* const sums = raster.sums.data();
  auto cells = static_cast<uint32_t>(raster.cells.size);
  const size_t size = additions.size;
  // The table is far larger than the caches. Asked for ahead, its lines arrive side by side.
  constexpr size_t kLookAhead = 24;
  for (size_t index = 0; index < size; ++index) {
    hwy::Prefetch(
        &entries[additions.targets[std::min(index + kLookAhead, size - 1)] >> kBatchBits]);
    const uint32_t target = additions.targets[index];
    const uint32_t place = target >> kBatchBits;
    const uint32_t is_new = entries[place] == 0 ? 1 : 0;
    places[cells] = place;
    cells += is_new;
    const uint32_t entry = entries[place] | (cells & (0 - is_new));
    entries[place] = entry;

    Raster::PackedSums& cell = sums[entry - 1];
    if (HWY_UNLIKELY((cell.low & kFullCount) == kFullCount)) continue;
    Raster::PackedSums point;
    hwy::CopyBytes<sizeof point>(&additions.words[4 * (target % kBatch)], &point);
    cell.low += point.low;
    cell.high += point.high;
  }
  raster.cells.size = cells;
}

/// Turns the sums into means, and picks out the coarse cells.
void TakeMeans(const Request request, Raster& raster) {
  CellColumns& cells = raster.cells;
  CellColumns& coarse = raster.coarse_cells;
  coarse.size = 0;
  for (size_t index = 0; index < cells.size; index += kLanes) {
    HWY_ALIGN std::array<uint32_t, 4 * kLanes> words;
    hwy::CopyBytes<sizeof words>(&raster.sums[index], words.data());
    Words count_and_intensity;
    Words intensity_squared;
    Words subcell;
    Words altitude;
    hn::LoadInterleaved4(kWords, words.data(), count_and_intensity, intensity_squared, subcell,
                         altitude);
    const Words east = hn::And(subcell, All((1U << kSubcellSumBits) - 1));
    const Words north =
        hn::ShiftRight<kSubcellSumBits>(subcell) +
        hn::ShiftLeft<32 - kSubcellSumBits>(hn::And(altitude, All((1U << kCarryBits) - 1)));
    const Floats share =
        All(1.0F) / hn::Max(All(1.0F), ToFloats(hn::And(count_and_intensity, All(kFullCount))));
    const Words place = hn::LoadU(kWords, &raster.places[index]);
    const Words column = ColumnsAt(place);
    const Words row = RowsAt(place);
    const auto local_m = [&](Words cell, Words subcell_sum, float origin) HWY_ATTR {
      const Floats within = (ToFloats(subcell_sum) * share + All(0.5F)) * All(1 / kSubcells);
      return (ToFloats(cell) - All(origin) + within) * All(kCellSizeM);
    };

    const FloatMask is_coarse = hn::And(hn::FirstN(kFloats, cells.size - index),
                                        RankWithin(column, row, request.max_coarse_rank));
    const auto store = [&](std::vector<float> CellColumns::* field, Floats values) HWY_ATTR {
      hn::StoreU(values, kFloats, &(cells.*field)[index]);
      hn::StoreU(hn::Compress(values, is_coarse), kFloats, &(coarse.*field)[coarse.size]);
    };
    const Floats intensity = ToFloats(hn::ShiftRight<kCountBits>(count_and_intensity)) * share;
    store(&CellColumns::east_m, local_m(column, east, request.origin_column));
    store(&CellColumns::north_m, local_m(row, north, request.origin_row));
    store(&CellColumns::up_m,
          ToFloats(hn::ShiftRight<kCarryBits>(altitude)) * share * All(kAltitudeStepM) +
              All(kLowestM));
    store(&CellColumns::intensity, intensity);
    store(&CellColumns::intensity_variance,
          hn::Max(All(0.0F), ToFloats(intensity_squared) * share - intensity * intensity));
    coarse.size += hn::CountTrue(kFloats, is_coarse);
  }
}

SweepView Part(const SweepView& sweep, size_t first, size_t size) {
  return {size,
          sweep.x_m + first,
          sweep.y_m + first,
          sweep.z_m + first,
          sweep.intensity + first,
          sweep.time_offset_s != nullptr ? sweep.time_offset_s + first : nullptr};
}

}  // namespace

void RasterizeSweep(const SweepView& sweep, const Request& request, Raster& raster) {
  raster.cells.size = 0;
  raster.invalid_points = 0;
  Additions additions;
  const auto add = [&](const SweepView& points) HWY_ATTR {
    raster.invalid_points += ListAdditions(points, request, additions);
    ApplyAdditions(additions, raster);
  };
  const size_t whole_vectors = sweep.size / kLanes * kLanes;
  for (size_t first = 0; first < whole_vectors; first += kBatch) {
    add(Part(sweep, first, std::min(kBatch, whole_vectors - first)));
  }

  // The last few points are filled up to a vector with zeros, which are too near to be kept.
  std::array<std::array<float, kLanes>, 5> tail = {};
  for (size_t index = whole_vectors; index < sweep.size; ++index) {
    const size_t lane = index - whole_vectors;
    tail[0][lane] = sweep.x_m[index];
    tail[1][lane] = sweep.y_m[index];
    tail[2][lane] = sweep.z_m[index];
    tail[3][lane] = sweep.intensity[index];
    tail[4][lane] = sweep.time_offset_s != nullptr ? sweep.time_offset_s[index] : 0;
  }
  add({kLanes, tail[0].data(), tail[1].data(), tail[2].data(), tail[3].data(), tail[4].data()});

  TakeMeans(request, raster);
  for (size_t index = 0; index < raster.cells.size; ++index) {
    raster.entries[raster.places[index]] = 0;
  }
  std::fill_n(raster.sums.begin(), raster.cells.size, Raster::PackedSums{});
}

}  // namespace wayfix::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wayfix::simd {

HWY_EXPORT(RasterizeSweep);

void Raster::Reserve(size_t points) {
  constexpr size_t kPlaces = size_t{1} << 20;
  entries.resize(kPlaces);
  if (std::min(points, kPlaces) + kPadding <= sums.size()) return;
  const size_t capacity = std::min(points + points / 4, kPlaces) + kPadding;
  sums.resize(capacity);
  places.resize(capacity);
  for (CellColumns* columns : {&cells, &coarse_cells}) {
    for (std::vector<float>* column : {&columns->east_m, &columns->north_m, &columns->up_m,
                                       &columns->intensity, &columns->intensity_variance}) {
      column->resize(capacity);
    }
  }
}

void Rasterize(const SweepView& sweep, const Request& request, Raster& raster) {
  raster.Reserve(sweep.size);
  HWY_DYNAMIC_DISPATCH(RasterizeSweep)(sweep, request, raster);
}

}  // namespace wayfix::simd
#endif
