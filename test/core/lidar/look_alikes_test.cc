// Places that look alike, and searches of a whole map.

#include <gtest/gtest.h>

#include <random>

#include "core/geo/rotation.h"
#include "core/lidar/matcher.h"
#include "core/lidar/simd/cpu_backend.h"
#include "test/support/street/town.h"

namespace wayfix::test {
namespace {

Eigen::Isometry3d StandingAt(double east_m, double north_m) {
  return Eigen::Isometry3d(Eigen::Translation3d(east_m, north_m, Street::kBodyHeightM));
}

/// An aisle that runs north from an end wall, with a pier at every third bay and lines along it.
/// Its LiDAR sees through things, up to 18 m.
struct CarPark {
  static constexpr double kBayM = 2.5;
  static constexpr double kPiersApartM = 3 * kBayM;
  static constexpr double kLinesApartM = 3;

  /// All the cars have moved north by this.
  double cars_moved_m = 0;

  Cloud Scan(const Eigen::Isometry3d& T_town_body, uint32_t seed) const {
    constexpr int kPoints = 40'000;
    constexpr double kRangeM = 18;
    std::mt19937 random(seed);
    const auto uniform = [&] { return std::ldexp(random(), -32); };
    const Eigen::Isometry3d T_lidar_town = (T_town_body * Street::Rig().T_body_lidar).inverse();
    Cloud cloud;
    for (int index = 0; index < kPoints; ++index) {
      const double north_m = T_town_body.translation().y() + kRangeM * (2 * uniform() - 1);
      const Eigen::Vector3d chance{uniform(), uniform(), uniform()};
      const std::optional<Eigen::Vector3d> spot_m = Spot(index % 8, north_m, chance);
      if (!spot_m || spot_m->y() < 0 || (T_lidar_town * *spot_m).norm() > kRangeM) continue;
      const bool is_paint =
          spot_m->z() == 0 && std::abs(std::remainder(spot_m->x(), kLinesApartM)) < 0.15;
      const Float3 seen_m = ToFloat3(T_lidar_town * *spot_m + 0.02 * chance);
      cloud.Add(seen_m.x, seen_m.y, seen_m.z, is_paint ? 80 : 15);
    }
    cloud.time_offset_s.clear();
    return cloud;
  }

  std::optional<Eigen::Vector3d> Spot(int kind, double north_m,
                                      const Eigen::Vector3d& chance) const {
    const double side = chance.x() < 0.5 ? -1 : 1;
    const double across_m = 10 * (2 * chance.x() - 1);
    if (kind == 0) return {{10 * side, north_m, 3 * chance.z()}};
    if (kind == 1) return {{across_m, 0, 3 * chance.z()}};
    if (kind == 2) {
      const double pier_m = kPiersApartM * std::round(north_m / kPiersApartM);
      return {{side * (10 - 1.5 * chance.y()), pier_m, 3 * chance.z()}};
    }
    if (kind > 4) return {{across_m, north_m, 0}};
    const double bay = std::round((north_m - cars_moved_m) / kBayM);
    if (Patchwork(side, bay + 0.5, 1, 3) < 0.5) return std::nullopt;
    const double flank_m = kBayM * bay + cars_moved_m + (kind == 3 ? -0.8 : 0.8);
    return {{side * (4 + 3.5 * chance.y()), flank_m, 1.3 * chance.z()}};
  }
};

template <typename Scanner>
Matcher MatcherOf(const ScratchFolder& folder, const std::vector<Eigen::Isometry3d>& poses,
                  const Scanner& scan) {
  MapWriter writer(folder / "map");
  MapBuilder builder(writer, {.remove_traffic = false});
  uint32_t seed = 100;
  for (const Eigen::Isometry3d& pose : poses)
    builder.Add(scan(pose, ++seed).view(), {Town().OnEarth(pose)}, Street::Rig());
  builder.Finish();
  return {{}, Street::Rig(), std::make_shared<Map>(folder / "map"), [](const Plan& plan) {
            return MakeCpuBackend(plan);
          }};
}

class InCarPark : public ::testing::Test {
 protected:
  static std::vector<Eigen::Isometry3d> Survey() {
    std::vector<Eigen::Isometry3d> poses;
    for (int north_m = 4; north_m < 80; north_m += 8) poses.push_back(StandingAt(0, north_m));
    return poses;
  }

  static Motion At(double east_m, double north_m) {
    return {Town().OnEarth(StandingAt(east_m, north_m))};
  }

  static double ErrorM(const MatchResult& result, double north_m) {
    return Difference(result.pose, At(0, north_m).pose).horizontal_m;
  }

  /// The cars now stand just as the map has them one pier further north.
  const CarPark misleading_{.cars_moved_m = -CarPark::kPiersApartM};
  ScratchFolder folder_;
  Matcher matcher_ = MatcherOf(folder_, Survey(), [](const Eigen::Isometry3d& pose, uint32_t seed) {
    return CarPark().Scan(pose, seed);
  });
};

TEST_F(InCarPark, AnEndWallOutweighsCarsThatFitTheNextBay) {
  const MatchResult result =
      matcher_.Search(misleading_.Scan(StandingAt(0, 12), 1).view(), {}, At(2, 20), {20, 0.1});
  ASSERT_EQ(result.status, MatchStatus::kMatched);
  EXPECT_FALSE(result.provisional);
  EXPECT_LT(ErrorM(result, 12), 0.1);
}

TEST_F(InCarPark, CarsDoNotChooseAmongBaysButAFavouredPlaceDoes) {
  const Cloud cloud = misleading_.Scan(StandingAt(0, 42), 1);
  SearchArea area{20, 0.1};
  const MatchResult open = matcher_.Search(cloud.view(), {}, At(0, 43), area);
  EXPECT_EQ(open.status, MatchStatus::kAmbiguous);
  EXPECT_TRUE(open.has_twin);

  area.favoured = {At(0, 43).pose.position, 2};
  const MatchResult told = matcher_.Search(cloud.view(), {}, At(0, 43), area);
  ASSERT_EQ(told.status, MatchStatus::kMatched);
  EXPECT_LT(ErrorM(told, 42), 0.1);
}

TEST_F(InCarPark, AFavouredPlaceStillLosesToTallStructure) {
  const SearchArea area{
      .radius_m = 20, .heading_rad = 0.1, .favoured = {{At(0, 19.5).pose.position, 2}}};
  const MatchResult result =
      matcher_.Search(misleading_.Scan(StandingAt(0, 12), 1).view(), {}, At(0, 19.5), area);
  EXPECT_LT(ErrorM(result, 12), 0.1);
}

TEST_F(InCarPark, AMatchDoesNotSettleOnAParallelLine) {
  const Cloud cloud = CarPark{.cars_moved_m = 1000}.Scan(StandingAt(0, 42), 1);
  EXPECT_EQ(matcher_.Match(cloud.view(), {}, At(0.3, 42)).status, MatchStatus::kMatched);
  EXPECT_EQ(matcher_.Match(cloud.view(), {}, At(CarPark::kLinesApartM, 42)).status,
            MatchStatus::kOutsideWindow);
}

class InWholeTown : public ::testing::Test {
 protected:
  /// 140 m of street.
  Matcher Mapped(const Town& town) {
    std::vector<Eigen::Isometry3d> poses;
    for (int north_m = 0; north_m <= 140; north_m += 10) poses.push_back(StandingAt(6, north_m));
    return MatcherOf(folder_, poses, [&](const Eigen::Isometry3d& pose, uint32_t seed) {
      return town.Scan(pose, 20'000, seed);
    });
  }

  MatchResult SearchWhole(Matcher& matcher, const Town& today) const {
    return matcher.Search(today.Scan(truth_, 20'000, 1).view(), {},
                          {{matcher.frame().middle.value()}}, {.structure_radius_m = INFINITY});
  }

  const Eigen::Isometry3d truth_ = StandingAt(7, 123) * Exp({0, 0, 2.2});
  ScratchFolder folder_;
};

TEST_F(InWholeTown, StructureAloneFindsThePlaceAndPausesOnTheWay) {
  Matcher matcher = Mapped({});
  size_t pauses = 0;
  matcher.PauseSearchesFor([&] { ++pauses; });
  const MatchResult result = SearchWhole(matcher, {.paint = false});
  ASSERT_EQ(result.status, MatchStatus::kMatched);
  EXPECT_FALSE(result.provisional);
  EXPECT_LT(Difference(result.pose, Town().OnEarth(truth_)).horizontal_m, 0.05);
  EXPECT_GT(pauses, Map(folder_ / "map").tiles().size());

  EXPECT_NE(SearchWhole(matcher, {.pattern = 2}).status, MatchStatus::kMatched) << "another town";
}

TEST_F(InWholeTown, IdenticalHousesLeaveItOpen) {
  const Town town{.kind = Town::kIdenticalHouses};
  Matcher matcher = Mapped(town);
  EXPECT_EQ(SearchWhole(matcher, town).status, MatchStatus::kAmbiguous);
}

TEST_F(InWholeTown, StructureHoldsAMatchThatThePaintWouldLeadAstray) {
  const Town town;
  Matcher matcher = Mapped(town);
  // Today's paint lies 0.8 m east of the map's, and the houses show only over the images' height.
  Cloud cloud;
  const Eigen::Isometry3d T_lidar_town = (truth_ * Street::Rig().T_body_lidar).inverse();
  for (Town::Spot spot : town.SpotsAround(truth_.translation().head<2>(), 20'000, 1)) {
    if (spot.place_m.z() < 0.02) {
      spot.place_m.x() += 0.8;
    } else if (spot.place_m.z() < 2.5) {
      continue;
    }
    const Float3 seen_m = ToFloat3(T_lidar_town * spot.place_m);
    cloud.Add(seen_m.x, seen_m.y, seen_m.z, static_cast<float>(spot.brightness));
  }
  const Motion truth{town.OnEarth(truth_)};
  const MatchResult result = matcher.Match(cloud.view(), {}, Disturbed(truth, {0.2, 0.1, 0}));
  ASSERT_EQ(result.status, MatchStatus::kMatched);
  EXPECT_LT(Difference(result.pose, truth.pose).horizontal_m, 0.05);
}

}  // namespace
}  // namespace wayfix::test
