#include "tools/sim/scenery.h"

#include <algorithm>

namespace wayfix::sim {
namespace {

using Kind = Surface::Kind;
using Setting = Scene::Setting;

/// The scenery runs on past both ends of the drive.
constexpr double kMarginM = 90;
/// Each lot of roadside has a seed of its own, so that one can change and leave the rest.
constexpr double kLotM = 30;
constexpr double kKerbM = 0.13;

class SceneryBuilder {
 public:
  SceneryBuilder(const Scene& scene, uint64_t seed, bool later)
      : scene_(scene), seed_(seed), later_(later), edge_m_(scene.half_width_m()) {}

  Mesh Build() {
    const bool is_ring = scene_.lap_m > 0;
    const int lots = static_cast<int>(is_ring ? scene_.lap_m / kLotM
                                              : (scene_.length_m + 2 * kMarginM) / kLotM + 1);
    for (int lot = 0; lot < lots; ++lot) {
      start_m_ = lot * kLotM - kMarginM;
      const double middle_m = start_m_ + kLotM / 2;
      const bool rebuilt = later_ && scene_.rebuilt.Holds(middle_m);
      const bool repaved = later_ && scene_.repaved.Holds(middle_m);
      for (const int side : {-1, 1}) {
        side_ = side;
        const uint64_t lot_seed = Mix(seed_ + (rebuilt ? 1000 : 0), 3 * lot + side + 1);
        lasting_ = Random(is_ring ? Mix(seed_, 3 * (lot % 2) + side + 1) : lot_seed);
        daily_ = Random(lot_seed + (later_ ? 1 : 2));
        AddGround(repaved ? Kind::kNewAsphalt : rebuilt ? Kind::kMovedLanes : Kind::kRoad);
        AddRoadside(middle_m);
        if (repaved && side < 0) Box(0, kLotM, 1.2, 0.2, 2.2, {Kind::kPlain, 0.5F});
      }
    }
    return std::move(mesh_);
  }

 private:
  void AddRoadside(double middle_m) {
    if (scene_.tunnel.Holds(middle_m)) return AddTunnel();
    if (scene_.setting == Setting::kHighway) return AddHighwaySide();
    scene_.setting == Setting::kDowntown ? AddTowers() : AddGardens();
    Box(lasting_.Between(0, kLotM), 0.15, 0.5, 0.15, 7, {Kind::kPlain, 0.35F});  // A lamp.
    if (!scene_.jammed) AddParkedCars();
  }

  /// `along_m` is from the lot's start, and `out_m` from the edge of the carriageway.
  Eigen::Vector3d Place(double along_m, double out_m, double up_m) const {
    return {start_m_ + along_m, side_ * (edge_m_ + out_m), up_m};
  }

  void Box(double along_m, double length_m, double out_m, double depth_m, double top_m,
           const Surface& surface, double bottom_m = -0.5) {
    mesh_.AddBox(Place(along_m, out_m, bottom_m), Place(along_m + length_m, out_m + depth_m, top_m),
                 surface);
  }

  Surface Paint(Kind kind, Random& random) const {
    return {kind, static_cast<float>(random.Between(0.1, 0.5))};
  }

  void AddGround(Kind road) {
    constexpr double kStepM = 3;
    const double kerb_m = scene_.setting == Setting::kHighway ? 0 : kKerbM;
    const Surface verge{scene_.setting == Setting::kDowntown ? Kind::kPaving : Kind::kGrass, 0.3F};
    struct Line {
      double out_m;
      double up_m;
      Surface surface;  ///< Of the strip that ends here.
    };
    std::vector<Line> lines;
    for (int strip = 4; strip >= 0; --strip) lines.push_back({-edge_m_ * strip / 4, 0, {road}});
    lines.push_back({0.02, kerb_m, {Kind::kPlain, 0.25F}});
    lines.push_back({2.5, kerb_m, {Kind::kPaving, 0.2F}});
    for (const double out_m : {5, 8, 12, 17, 24, 33, 45, 60})
      lines.push_back({out_m, kerb_m, verge});

    const auto corner = [&](double along_m, const Line& line) {
      const bool rough = line.surface.kind == Kind::kGrass;
      const double bump = Patch(seed_, (start_m_ + along_m) / kStepM + 0.5, side_ * line.out_m);
      return Place(along_m, line.out_m, line.up_m + (rough ? 0.2 * (bump - 0.5) : 0));
    };
    for (int step = 0; step * kStepM < kLotM; ++step) {
      const double near_m = step * kStepM;
      for (size_t index = 1; index < lines.size(); ++index) {
        mesh_.AddQuad(
            {corner(near_m, lines[index - 1]), corner(near_m, lines[index]),
             corner(near_m + kStepM, lines[index]), corner(near_m + kStepM, lines[index - 1])},
            lines[index].surface);
      }
    }
  }

  /// A bush is a tree with its crown on the ground. The leaves are elsewhere each day.
  void AddTree(double along_m, double out_m, double crown_m, double radius_m) {
    if (crown_m > radius_m) Box(along_m, 0.3, out_m, 0.3, crown_m, {Kind::kPlain, 0.25F});
    const auto around = [&](double reach_m) {
      const double along = daily_.Normal(reach_m);
      const double left = daily_.Normal(reach_m);
      return Eigen::Vector3d(along, left, daily_.Normal(reach_m));
    };
    for (int leaf = 0; leaf < 70; ++leaf) {
      const Eigen::Vector3d centre = Place(along_m, out_m, crown_m) + around(0.4 * radius_m);
      const Eigen::Vector3d first = centre + around(0.2 * radius_m);
      mesh_.AddTriangle(centre, first, centre + around(0.2 * radius_m),
                        Paint(Kind::kPlain, daily_));
    }
  }

  void AddTrees(int count, double nearest_m, double furthest_m) {
    for (int tree = 0; tree < count; ++tree) {
      const double along_m = lasting_.Between(0, kLotM);
      const double out_m = lasting_.Between(nearest_m, furthest_m);
      const bool bush = lasting_.Chance(0.4);
      AddTree(along_m, out_m, bush ? 0.6 : lasting_.Between(4, 6), bush ? 1 : 2.5);
    }
  }

  void AddGardens() {
    for (const double plot_m : {0.0, kLotM / 2}) {
      const double along_m = plot_m + lasting_.Between(0.5, 3);
      const double length_m = lasting_.Between(7, 11);
      const double out_m = lasting_.Between(6, 12);
      const double height_m = lasting_.Between(4, 8);
      if (lasting_.Chance(0.8))
        Box(along_m, length_m, out_m, 9, height_m, Paint(Kind::kFacade, lasting_));
      if (lasting_.Chance(0.5))
        Box(along_m, length_m, 2.7, 0.15, height_m / 6, Paint(Kind::kPlain, lasting_));
    }
    AddTrees(3, 2.5, 6);
  }

  void AddTowers() {
    const double split_m = lasting_.Between(10, 20);
    const double alley_m = lasting_.Chance(0.3) ? 5 : 0;
    for (const auto& [from_m, to_m] : {std::pair{alley_m, split_m}, std::pair{split_m, kLotM}}) {
      const double out_m = lasting_.Between(3.5, 5.5);
      const double height_m = lasting_.Between(15, 55);
      Box(from_m, to_m - from_m, out_m, 25, height_m, Paint(Kind::kFacade, lasting_));
    }
    for (int person = 0; person < 4; ++person) {
      const double along_m = daily_.Between(0, kLotM);
      Box(along_m, 0.35, daily_.Between(0.5, 2.8), 0.45, 1.85, {Kind::kPlain, 0.15F});
    }
  }

  void AddHighwaySide() {
    constexpr double kPostSpacingM = 3.75;
    Box(0, kLotM, 0.8, 0.08, 0.75, {Kind::kPlain, 0.3F}, 0.45);  // The guard rail.
    for (int post = 0; post * kPostSpacingM < kLotM; ++post) {
      Box(post * kPostSpacingM, 0.1, 0.88, 0.1, 0.7, {Kind::kPlain, 0.3F});
    }
    if (lasting_.Chance(0.12)) {
      Box(5, 0.15, 3, 0.15, 2, {Kind::kPlain, 0.3F});
      Box(4.95, 0.05, 2, 2.2, 3.6, {Kind::kPlain, 0.95F}, 2);  // A sign.
    }
    AddTrees(lasting_.Chance(0.5) ? 2 : 0, 6, 25);
  }

  void AddTunnel() {
    Box(0, kLotM, 0.1, 0.9, 0.2, {Kind::kPlain, 0.2F});  // The walkway.
    Box(0, kLotM, 1, 12, 9, {Kind::kPanels, 0.3F});
    Box(0, kLotM, -edge_m_ - 0.1, edge_m_ + 2, 9, {Kind::kPlain, 0.15F}, 5.5);
    if (lasting_.Chance(0.3))
      Box(lasting_.Between(0, 28), 0.9, 0.7, 0.3, 1.8, {Kind::kPlain, 0.6F});
  }

  void AddParkedCars() {
    constexpr double kBayM = 6;
    for (int bay = 0; bay * kBayM < kLotM; ++bay) {
      if (!daily_.Chance(0.4)) continue;
      const double along_m = bay * kBayM + daily_.Between(0, 1.2);
      const double out_m = daily_.Between(-2.1, -1.85);
      Box(along_m, 4.4, out_m, 1.75, 0.95, Paint(Kind::kPlain, daily_), 0.2);
      Box(along_m + 0.8, 2.4, out_m + 0.1, 1.55, daily_.Between(1.4, 1.8), {Kind::kPlain, 0.06F},
          0.95);
    }
  }

  const Scene& scene_;
  uint64_t seed_;
  bool later_;
  double edge_m_;
  Mesh mesh_;

  // Of the lot at hand.
  double start_m_ = 0;
  int side_ = 1;
  Random lasting_{0};
  Random daily_{0};
};

}  // namespace

Mesh BuildScenery(const Scene& scene, uint64_t seed, bool later) {
  return SceneryBuilder(scene, seed, later).Build();
}

}  // namespace wayfix::sim
