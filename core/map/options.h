#pragma once

#include "wayfix/map/ground.h"
#include "wayfix/map/placement.h"

namespace wayfix {

/// lidar_config.proto documents each setting.
struct MapOptions {
  PointOptions points;
  GroundOptions ground;
  bool remove_traffic = true;
  int sweeps_per_save = 1000;
  double max_disagreement_m = 0.05;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("points", points);
    visit("ground", ground);
    visit("remove_traffic", remove_traffic);
    visit("sweeps_per_save", sweeps_per_save, Range{1, 1e6});
    visit("max_disagreement_m", max_disagreement_m, Range{0.001, 10});
  }
};

}  // namespace wayfix
