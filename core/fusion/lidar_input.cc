#include "core/fusion/lidar_input.h"

#include "core/geo/convert.h"
#include "core/geo/rig.h"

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

SweepViewer::SweepViewer(const v1::Rig& rig) : lidars_(LidarsOf(rig)) {}

std::optional<SweepView> SweepViewer::View(const v1::Sweep& sweep) {
  std::optional<SweepView> view = ViewOf(sweep);
  if (!view || sweep.lidar() == 0) return view;
  if (sweep.lidar() >= lidars_.size()) return std::nullopt;
  const v1::Lidar& own = lidars_[sweep.lidar()];
  const Eigen::Isometry3f T_first_own =
      (FromProto(lidars_[0].t_body_lidar()).inverse() * FromProto(own.t_body_lidar()))
          .cast<float>();
  const auto gain =
      static_cast<float>(lidars_[0].intensity_full_scale() / own.intensity_full_scale());
  auto& [x_m, y_m, z_m, intensity] = columns_;
  for (std::vector<float>& column : columns_) column.resize(view->size);
  for (size_t index = 0; index < view->size; ++index) {
    // A point at the origin is no return, and must stay there to be left out.
    Eigen::Vector3f point_m(view->x_m[index], view->y_m[index], view->z_m[index]);
    if (!point_m.isZero()) point_m = T_first_own * point_m;
    x_m[index] = point_m.x();
    y_m[index] = point_m.y();
    z_m[index] = point_m.z();
    intensity[index] = gain * view->intensity[index];
  }
  return SweepView{view->size, x_m.data(),       y_m.data(),
                   z_m.data(), intensity.data(), view->time_offset_s};
}

}  // namespace wayfix
