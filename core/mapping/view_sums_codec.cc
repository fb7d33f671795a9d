// ViewSums::Encode() and ViewSums::Decode().

#include <algorithm>
#include <array>
#include <map>

#include "core/base/error.h"
#include "core/mapping/view_sums.h"
#include "wayfix/v1/map.pb.h"

namespace wayfix {
namespace {

// With these no sum of values overflows.
constexpr uint64_t kMaxCount = uint64_t{1} << 34;
constexpr int64_t kMaxAltitudeMm = 100'000'000;

using QuantityColumns = v1::TileMoments::Quantity;

/// Small numbers take few bytes, so sums are stored about their means.
class QuantityWriter {
 public:
  void Add(uint64_t count, const ViewSums::Powers& powers) {
    const int64_t mean = powers.WholeMean(count);
    const ViewSums::Powers centred = powers.Shifted(count, -mean);
    columns_[0].add_mean_step(mean - std::exchange(previous_mean_, mean));
    columns_[1].add_sum(static_cast<int64_t>(centred.sum));
    columns_[2].add_sum_of_squares(centred.sum_of_squares);
  }

  /// `member` picks the quantity's place in the message. Protobuf joins its parts when it parses.
  void MoveTo(std::vector<std::string>& pieces, QuantityColumns* (v1::TileMoments::*member)()) {
    for (QuantityColumns& column : columns_) {
      v1::TileMoments piece;
      *(piece.*member)() = std::move(column);
      pieces.push_back(piece.SerializeAsString());
    }
  }

 private:
  std::array<QuantityColumns, 3> columns_;
  int64_t previous_mean_ = 0;
};

class QuantityReader {
 public:
  QuantityReader(const QuantityColumns& columns, int rows, int64_t max_mean)
      : columns_(columns), max_mean_(max_mean) {
    if (columns.mean_step_size() != rows || columns.sum_size() != rows ||
        columns.sum_of_squares_size() != rows) {
      throw Error("it is damaged: its columns differ in length");
    }
  }

  ViewSums::Powers Read(int row, int64_t count) {
    const int64_t step = columns_.mean_step(row);
    const int64_t sum = columns_.sum(row);
    if (step < -max_mean_ - mean_ || step > max_mean_ - mean_ || sum <= -count || sum >= count) {
      throw Error("it is damaged: a mean is out of range");
    }
    mean_ += step;
    const ViewSums::Powers centred{static_cast<uint64_t>(sum), columns_.sum_of_squares(row)};
    return centred.Shifted(count, mean_);
  }

 private:
  const QuantityColumns& columns_;
  int64_t max_mean_;
  int64_t mean_ = 0;
};

}  // namespace

std::vector<std::string> ViewSums::Encode(int seen_from_m) const {
  v1::TileMoments gaps;
  gaps.set_seen_from_m(seen_from_m);
  gaps.mutable_doubt_sums()->Add(doubt_sums_.begin(), doubt_sums_.end());
  v1::TileMoments counts;
  QuantityWriter intensity;
  QuantityWriter altitude;
  int previous_slot = -1;
  for (int slot = 0; slot < kSlots; ++slot) {
    const Moments& moments = At(slot);
    if (moments.count == 0) continue;
    gaps.add_gap(slot - std::exchange(previous_slot, slot) - 1);
    counts.add_count(moments.count);
    intensity.Add(moments.count, moments.intensity);
    altitude.Add(moments.count, moments.altitude_mm);
  }
  v1::TileMoments votes;
  for (const auto& [clear, blocked] : votes_) {
    votes.add_clear_votes(clear);
    votes.add_blocked_votes(blocked);
  }
  v1::TileMoments voxels;
  uint32_t previous_key = 0;
  for (const auto& [key, voxel] : std::map(voxels_.begin(), voxels_.end())) {
    if (voxel.count() == 0) continue;
    voxels.add_voxel_key_step(key - std::exchange(previous_key, key));
    voxels.mutable_voxel_sums()->Add(voxel.sums.begin(), voxel.sums.end());
  }
  std::vector pieces{gaps.SerializeAsString(), counts.SerializeAsString(),
                     votes.SerializeAsString(), voxels.SerializeAsString()};
  intensity.MoveTo(pieces, &v1::TileMoments::mutable_intensity);
  altitude.MoveTo(pieces, &v1::TileMoments::mutable_altitude_mm);
  return pieces;
}

void ViewSums::DecodeStructure(const v1::TileMoments& columns) {
  VoxelSums voxel;
  const int voxels = columns.voxel_key_step_size();
  if (columns.voxel_sums_size() != voxels * std::ssize(voxel.sums) ||
      columns.doubt_sums_size() > std::ssize(doubt_sums_)) {
    throw Error("it is damaged: its columns differ in length");
  }
  std::ranges::copy(columns.doubt_sums(), doubt_sums_.begin());
  uint64_t key = 0;
  for (int row = 0; row < voxels; ++row) {
    key += columns.voxel_key_step(row);
    std::copy_n(&columns.voxel_sums()[row * voxel.sums.size()], voxel.sums.size(),
                voxel.sums.begin());
    const uint64_t furthest = std::max({voxel.sums[1], voxel.sums[2], voxel.sums[3]});
    if (key >> kColumnShift >= Square(Tile::kSideVoxels) || voxel.count() > kMaxCount ||
        furthest >= voxel.count() * VoxelSums::kSteps) {
      throw Error("it is damaged: a voxel is out of range");
    }
    voxels_[key] = voxel;
  }
}

ViewSums ViewSums::Decode(const v1::TileMoments& columns) {
  if (columns.count_size() != columns.gap_size() || columns.clear_votes_size() != kPatches ||
      columns.blocked_votes_size() != kPatches) {
    throw Error("it is damaged: its columns do not parse or differ in length");
  }
  const int rows = columns.gap_size();
  QuantityReader intensity(columns.intensity(), rows, kFullIntensity * kIntensitySteps);
  QuantityReader altitude(columns.altitude_mm(), rows, kMaxAltitudeMm);
  ViewSums sums;
  int64_t slot = -1;
  for (int row = 0; row < rows; ++row) {
    slot += int64_t{columns.gap(row)} + 1;
    const uint64_t count = columns.count(row);
    if (slot >= kSlots) throw Error("it is damaged: a cell lies outside the tile");
    if (count == 0 || count > kMaxCount) throw Error("it is damaged: a count is out of range");
    sums.Filled(slot) = {count, intensity.Read(row, count), altitude.Read(row, count)};
  }
  for (int patch = 0; patch < kPatches; ++patch) {
    sums.votes_[patch] = {columns.clear_votes(patch), columns.blocked_votes(patch)};
  }
  sums.DecodeStructure(columns);
  return sums;
}

}  // namespace wayfix
