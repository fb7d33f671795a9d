#include "core/mapping/builder.h"

#include <gmock/gmock.h>

#include "test/support/errors.h"
#include "test/support/street/street.h"

namespace wayfix::test {
namespace {

using ::testing::HasSubstr;

/// From the map's sums, which are not rounded.
Cell CellOfPlace(const Map& map, const Geodetic& place) {
  const Eigen::Vector2d position_m = map.grid().Project(place).position_m;
  const GridIndex cell = CellAt(position_m.x(), position_m.y());
  return SumsFolder::Of(map)->Load(Tile::Holding(cell)).Statistics().cells[Tile::Offset(cell)];
}

Map MapOf(const std::vector<Cloud>& clouds, const Motion& motion,
          const std::filesystem::path& folder, const MapOptions& options = {}) {
  MapWriter writer(folder);
  MapBuilder builder(writer, options);
  for (const Cloud& cloud : clouds) builder.Add(cloud.view(), motion, {});
  builder.Finish();
  return Map(folder);
}

TEST(MapBuilder, ACellHoldsTheStatisticsOfItsPointsAtTheirTruePlace) {
  const Motion motion{.pose = {{Radians(60), Radians(11.9), 4000}}};
  Cloud cloud;
  cloud.Add(30, 40, -1, 10);
  cloud.Add(30, 40, -1, 10);
  cloud.Add(30, 40, 1, 30);
  cloud.Add(30, 40, 1, 30);
  cloud.Add(30, 40, 9, 200);  // Too high.
  cloud.Add(NAN, 0, 0, 0);
  const ScratchFolder scratch;
  MapWriter writer(scratch / "map");
  MapBuilder builder(writer);
  builder.Add(cloud.view(), motion, {});
  EXPECT_EQ(builder.invalid_points(), 1);
  builder.Finish();

  const Map map(scratch / "map");
  const Cell cell = CellOfPlace(map, Displace(motion.pose.position, {30, 40, 0}));
  EXPECT_EQ(map.grid().epsg_code(), 32632);
  EXPECT_EQ(cell.count, 4);
  EXPECT_EQ(cell.intensity, 20);
  EXPECT_EQ(cell.intensity_sigma, 10);
  EXPECT_NEAR(cell.altitude_m, 4000, 1e-3);
  EXPECT_NEAR(cell.altitude_sigma_m, 1, 1e-3);
}

TEST(MapBuilder, GroundRunsUnderACarAndIgnoresAStrayReflection) {
  Cloud cloud;
  for (int step = 0; step < 200 * 100; ++step) {
    const int row = step / 200;
    const float x = 4.01F + 0.05F * (step % 200);
    const float y = 0.01F + 0.05F * row;
    const bool on_car = x > 8 && x < 12 && y > 1.5 && y < 3.5;
    cloud.Add(x, y, on_car ? 0.5F : -1, 50);
    if (x > 6 && x < 6.5) cloud.Add(x, y, 1.5F, 50);  // A branch over the road.
  }
  cloud.Add(5, 2.5F, -4, 50);
  const Motion motion{.pose = {{0.5, Radians(9), 100}}};
  const ScratchFolder scratch;
  const Map map = MapOf({cloud}, motion, scratch / "map");
  const auto at = [&](double x) {
    return CellOfPlace(map, Displace(motion.pose.position, {x, 2.5, 0}));
  };
  EXPECT_NEAR(at(5).ground_m, 99, 0.01);
  EXPECT_NEAR(at(6.25).ground_m, 99, 0.01);
  EXPECT_NEAR(at(6.25).altitude_m, 100.25, 0.01);
  EXPECT_FALSE(at(10).has_ground());
  EXPECT_NEAR(at(10).altitude_m, 100.5, 0.01);
}

/// A yard with a wall at its end, and maybe a car that hides the ground under it.
Cloud YardWith(bool car) {
  Cloud cloud;
  for (int step = 0; step < 200 * 100; ++step) {
    const int row = step / 200;
    const float x = 4.01F + 0.05F * (step % 200);
    const float y = 0.01F + 0.05F * row;
    const bool on_car = car && x > 6 && x < 10 && y > 1.5 && y < 3.5;
    cloud.Add(x, y, on_car || x > 13.5 ? 0.5F : -1, on_car ? 200 : 50);
  }
  return cloud;
}

TEST(MapBuilder, APassingCarLeavesNoTraceButAParkedOneAndAWallStay) {
  const Motion motion{.pose = {{0.5, Radians(9), 100}}};
  const ScratchFolder scratch;
  const auto cell_at = [&](double x, const MapOptions& options, const std::vector<bool>& cars) {
    std::vector<Cloud> clouds(cars.size());
    std::ranges::transform(cars, clouds.begin(), YardWith);
    return CellOfPlace(MapOf(clouds, motion, scratch / "map", options),
                       Displace(motion.pose.position, {x, 2.5, 0}));
  };
  const Cell road = cell_at(8, {}, {true, true, false});
  EXPECT_NEAR(road.altitude_m, 99, 0.01);
  EXPECT_EQ(road.intensity, 50);
  EXPECT_NEAR(cell_at(13.75, {}, {true, true, false}).altitude_m, 100.5, 0.01);
  EXPECT_NEAR(cell_at(8, {}, {true, true}).altitude_m, 100.5, 0.01);
  EXPECT_NEAR(cell_at(8, {.remove_traffic = false}, {true, true, false}).altitude_m, 100, 0.01);
}

TEST(MapBuilder, HoldsOnlyTheTilesAroundTheVehicle) {
  const Street street{.range_m = 10, .points = 100};
  const ScratchFolder scratch;
  MapWriter writer(scratch / "map");
  MapBuilder builder(writer, {.remove_traffic = false});
  for (int east_m = 0; east_m < 1000; east_m += 25) {
    builder.Add(street.Scan(east_m, 1).view(), street.MotionAt(east_m), Street::Rig());
    EXPECT_LE(builder.tiles_in_memory(), 8);
  }
  EXPECT_GT(writer.sums().index().tiles.size(), 25);
}

TEST(MapBuilder, RefusesWhatItCannotMap) {
  const ScratchFolder scratch;
  {
    MapWriter writer(scratch / "map");
    MapBuilder builder(writer);
    builder.Add({}, {.pose = {{0.8, 0.1, 0}}}, {});
    EXPECT_THAT(ErrorOf([&] { builder.Add({}, {.pose = {{0.8, 2, 0}}}, {}); }),
                HasSubstr("too far from UTM zone 31"));
    EXPECT_THAT(ErrorOf([&] { builder.Add({}, {.pose = {{NAN, 0, 0}}}, {}); }),
                HasSubstr("latitude nan"));
    EXPECT_THAT(ErrorOf([&] { builder.Finish(); }), HasSubstr("nothing to map"));
  }
  EXPECT_TRUE(std::filesystem::is_empty(scratch.path()));
}

}  // namespace
}  // namespace wayfix::test
