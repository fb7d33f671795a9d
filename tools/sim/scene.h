#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace wayfix::sim {

/// A stretch of road, in metres along it.
struct Stretch {
  double from_m = 0;
  double to_m = 0;

  bool Holds(double along_m) const { return along_m >= from_m && along_m < to_m; }
};

/// What a scene is made of. The seed fills in the details.
struct Scene {
  enum class Setting { kSuburb, kDowntown, kHighway };

  std::string name;
  Setting setting = Setting::kSuburb;
  double length_m = 0;
  double speed_mps = 0;
  bool jammed = false;
  Stretch tunnel;
  /// After mapping, the road here is dark and bare, and a wall stands beside it.
  Stretch repaved;
  /// After mapping, everything beside the road here is rebuilt and the lanes are moved.
  Stretch rebuilt;
  /// Unless 0, the road is a ring of this length around a square, lined with identical blocks.
  double lap_m = 0;

  double half_width_m() const { return setting == Setting::kHighway ? 7.5 : 7; }
};

std::vector<std::string> SceneNames();

/// A `length_m` of 0 is the scene's own. Throws an Error if there is no such scene.
Scene MakeScene(std::string_view name, double length_m = 0);

}  // namespace wayfix::sim
