#include "tools/sim/scene.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"

namespace wayfix::sim {
namespace {

std::vector<Scene> AllScenes() {
  using enum Scene::Setting;
  return {{"suburb", kSuburb, 2000, 13},
          {"downtown", kDowntown, 1400, 11},
          {"highway", kHighway, 3200, 30},
          {.name = "tunnel",
           .setting = kHighway,
           .length_m = 1800,
           .speed_mps = 22,
           .tunnel = {400, 1400}},
          {.name = "jam", .setting = kDowntown, .length_m = 200, .speed_mps = 5, .jammed = true},
          {.name = "repaved", .length_m = 700, .speed_mps = 13, .repaved = {200, 550}},
          {.name = "outdated", .length_m = 700, .speed_mps = 13, .rebuilt = {280, 430}},
          {.name = "blocks", .length_m = 5000, .speed_mps = 11, .lap_m = 1200}};
}

}  // namespace

std::vector<std::string> SceneNames() {
  std::vector<std::string> names;
  for (const Scene& scene : AllScenes()) names.push_back(scene.name);
  return names;
}

Scene MakeScene(std::string_view name, double length_m) {
  const std::vector<Scene> scenes = AllScenes();
  const auto found = std::ranges::find(scenes, name, &Scene::name);
  if (found == scenes.end()) throw Error("there is no scene named {}", name);
  Scene scene = *found;
  if (length_m == 0) return scene;
  const bool in_range = length_m >= 10 && length_m <= 1e4;
  if (!in_range) {
    throw Error("a scene's length must be between 10 m and 10 km, not {} m", length_m);
  }
  for (Stretch* stretch : {&scene.tunnel, &scene.repaved, &scene.rebuilt}) {
    stretch->from_m *= length_m / scene.length_m;
    stretch->to_m *= length_m / scene.length_m;
  }
  // A short drive gets a smaller ring, of whole blocks, so that it still comes round.
  constexpr double kBlockM = 60;
  scene.lap_m =
      std::min(scene.lap_m, kBlockM * std::max(6.0, std::floor(length_m / 1.2 / kBlockM)));
  scene.length_m = length_m;
  return scene;
}

}  // namespace wayfix::sim
