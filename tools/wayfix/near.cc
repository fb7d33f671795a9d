#include "tools/wayfix/near.h"

#include "core/fusion/start_hint.h"
#include "core/geo/angle.h"
#include "wayfix/v1/live.pb.h"

namespace wayfix::cli {

StartHint ToHint(const NearArguments& near) {
  StartHint hint;
  if (near.place_deg.size() == 2)
    hint.place = {Radians(near.place_deg[0]), Radians(near.place_deg[1]), 0};
  if (near.xy_m.size() == 2) hint.xy_m = Eigen::Vector2d(near.xy_m.data());
  if (!near.height_m.empty()) hint.height_m = near.height_m.front();
  if (!near.heading_deg.empty()) hint.heading_rad = Radians(near.heading_deg.front());
  return hint;
}

void Record(const NearArguments& near, v1::LiveSetup& setup) {
  if (!near.place_deg.empty()) {
    setup.mutable_near()->set_latitude_deg(near.place_deg[0]);
    setup.mutable_near()->set_longitude_deg(near.place_deg[1]);
  }
  setup.mutable_near_xy_m()->Add(near.xy_m.begin(), near.xy_m.end());
  setup.mutable_near_height_m()->Add(near.height_m.begin(), near.height_m.end());
  setup.mutable_near_heading_deg()->Add(near.heading_deg.begin(), near.heading_deg.end());
}

NearArguments Recorded(const v1::LiveSetup& setup) {
  const auto values = [](const auto& field) {
    return std::vector<double>(field.begin(), field.end());
  };
  NearArguments near{.xy_m = values(setup.near_xy_m()),
                     .height_m = values(setup.near_height_m()),
                     .heading_deg = values(setup.near_heading_deg())};
  if (setup.has_near())
    near.place_deg = {setup.near().latitude_deg(), setup.near().longitude_deg()};
  return near;
}

}  // namespace wayfix::cli
