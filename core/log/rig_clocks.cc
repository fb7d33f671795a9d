#include "core/log/rig_clocks.h"

#include <algorithm>
#include <utility>

#include "core/geo/convert.h"

namespace wayfix {
namespace {

template <typename Content>
void MoveTimeBy(double offset_s, Content& content) {
  if (offset_s == 0 || !IsValidTime(content.time_ns())) return;
  const bool is_causal = content.arrival_time_ns() >= content.time_ns();
  content.set_time_ns(content.time_ns() + FromSeconds(offset_s).count());
  if (is_causal)
    content.set_arrival_time_ns(std::max(content.arrival_time_ns(), content.time_ns()));
}

}  // namespace

bool HasClockOffsets(const v1::Rig& rig) {
  return rig.lidar_clock_offset_s() != 0 || rig.imu_clock_offset_s() != 0 ||
         std::ranges::any_of(rig.more_lidars(),
                             [](const v1::Lidar& lidar) { return lidar.clock_offset_s() != 0; });
}

void AddClockOffset(const v1::Rig& rig, v1::Frame& frame) {
  if (frame.has_imu()) MoveTimeBy(rig.imu_clock_offset_s(), *frame.mutable_imu());
  if (!frame.has_sweep()) return;
  v1::Sweep& sweep = *frame.mutable_sweep();
  if (sweep.lidar() == 0) {
    MoveTimeBy(rig.lidar_clock_offset_s(), sweep);
  } else if (std::cmp_less_equal(sweep.lidar(), rig.more_lidars_size())) {
    MoveTimeBy(rig.more_lidars(static_cast<int>(sweep.lidar()) - 1).clock_offset_s(), sweep);
  }
}

void ClearClockOffsets(v1::Rig& rig) {
  rig.clear_lidar_clock_offset_s();
  rig.clear_imu_clock_offset_s();
  for (v1::Lidar& lidar : *rig.mutable_more_lidars()) lidar.clear_clock_offset_s();
}

}  // namespace wayfix
