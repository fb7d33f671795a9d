#include "core/lidar/simd/score_sums.h"

#include <algorithm>
#include <functional>

namespace wayfix::simd {

ScoreSums::ScoreSums(int side, int lanes) : lanes_(lanes) {
  const int offsets = side * side;
  for (int offset = 0; offset < offsets;) {
    const int column = offset % side;
    const int row = offset / side;
    const int head_lanes = std::min(lanes, side - column);
    const int used_lanes = std::min({lanes, head_lanes + side, offsets - offset});
    for (int lane = 0; lane < used_lanes; ++lane) {
      seats_.push_back({static_cast<uint32_t>(patches_.size()), static_cast<uint32_t>(lane)});
    }
    patches_.push_back({static_cast<uint32_t>(row * window::kPitch + column),
                        static_cast<uint32_t>(head_lanes),
                        static_cast<uint32_t>((row + 1) * window::kPitch - head_lanes)});
    offset += used_lanes;
  }
  while (patches_.size() % kPatchesAtOnce != 0) patches_.push_back({});
  values_.resize(patches_.size() * kPlanes * lanes);
}

void ScoreSums::Clear() { std::fill(values_.begin(), values_.end(), 0); }

void ScoreSums::Merge(const ScoreSums& other) {
  std::transform(values_.begin(), values_.end(), other.values_.begin(), values_.begin(),
                 std::plus<>());
}

void ScoreSums::AddTo(std::vector<OffsetCosts>& costs, const SearchSettings& search) const {
  const float intensity_unit = kIntensityUnit * IntensityUnit(search);
  for (size_t offset = 0; offset < seats_.size(); ++offset) {
    const auto sum = [&](Plane plane) {
      return static_cast<float>(values_[Index(seats_[offset].patch, plane) + seats_[offset].lane]);
    };
    costs[offset].intensity += intensity_unit * sum(kIntensity);
    costs[offset].altitude_m2 += Square(search.relief_step_m) * sum(kRelief);
    costs[offset].overlap_cells += sum(kOverlap);
  }
}

}  // namespace wayfix::simd
