#include "core/fusion/lidar_input.h"

#include "core/geo/convert.h"

namespace wayfix {

std::optional<LidarRig> ToLidarRig(const v1::Rig& rig) {
  if (!rig.has_t_body_lidar()) return std::nullopt;
  LidarRig lidar{.T_body_lidar = FromProto(rig.t_body_lidar()),
                 .intensity_full_scale = rig.intensity_full_scale()};
  if (rig.body_height_case() == v1::Rig::kBodyHeightM) lidar.body_height_m = rig.body_height_m();
  return lidar;
}

std::optional<SweepView> ViewOf(const v1::Sweep& sweep) {
  const int size = sweep.x_m_size();
  const bool timed = sweep.time_offset_s_size() > 0;
  if (!IsValidTime(sweep.time_ns()) || static_cast<size_t>(size) > SweepView::kMaxPoints ||
      sweep.y_m_size() != size || sweep.z_m_size() != size || sweep.intensity_size() != size ||
      (timed && sweep.time_offset_s_size() != size)) {
    return std::nullopt;
  }
  return SweepView{.size = static_cast<size_t>(size),
                   .x_m = sweep.x_m().data(),
                   .y_m = sweep.y_m().data(),
                   .z_m = sweep.z_m().data(),
                   .intensity = sweep.intensity().data(),
                   .time_offset_s = timed ? sweep.time_offset_s().data() : nullptr};
}

}  // namespace wayfix
