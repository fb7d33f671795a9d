#include "core/lidar/backend/point_picker.h"

#include <algorithm>

#include "core/lidar/backend/texel.h"
#include "core/map/sweep/sampling.h"

namespace wayfix {
namespace {

constexpr int kHashBits = 18;

}  // namespace

PointPicker::PointPicker(size_t candidates, size_t most, float spacing_m)
    : candidates_(candidates),
      most_(most),
      cubes_per_m_(1 / spacing_m),
      taken_((1 << kHashBits) / 64) {
  picked_.reserve(candidates);
}

const std::vector<Float3>& PointPicker::Pick(const SweepView& sweep, Deskew deskew) {
  deskew.max_height_m = INFINITY;
  Begin();
  ForSampleOf(sweep, candidates_, [&](size_t index) {
    const LocalPoint point = DeskewPoint(sweep, index, deskew);
    if (point.kind == LocalPoint::kKept) Offer(point.position_m);
  });
  return End();
}

const std::vector<Float3>& PointPicker::Pick(const std::vector<Float3>& points_m) {
  Begin();
  ForSampleOf({points_m.size()}, candidates_, [&](size_t index) { Offer(points_m[index]); });
  return End();
}

void PointPicker::Begin() {
  std::fill(taken_.begin(), taken_.end(), 0);
  picked_.clear();
}

void PointPicker::Offer(Float3 point_m) {
  const auto cube = [this](float length_m) {
    return static_cast<uint32_t>(FloorToInt(length_m * cubes_per_m_));
  };
  const uint32_t hash = (cube(point_m.x) * 0xD1B54A33 + cube(point_m.y) * 0xABC98389 +
                         cube(point_m.z) * 0x8CB92BA7) >>
                        (32 - kHashBits);
  const uint64_t bit = uint64_t{1} << (hash % 64);
  if ((taken_[hash / 64] & bit) != 0) return;
  taken_[hash / 64] |= bit;
  picked_.push_back(point_m);
}

const std::vector<Float3>& PointPicker::End() {
  if (picked_.size() <= most_) return picked_;
  for (size_t index = 0; index < most_; ++index) {
    picked_[index] = picked_[index * picked_.size() / most_];
  }
  picked_.resize(most_);
  return picked_;
}

}  // namespace wayfix
