#include "wayfix/map/builder.h"

#include <gmock/gmock.h>

#include "wayfix/base/file.h"
#include "wayfix/street/street.h"
#include "wayfix/support/errors.h"

namespace wayfix::test {
namespace {

using ::testing::HasSubstr;

Cell CellOfPlace(const Map& map, const Geodetic& place) {
  const Eigen::Vector2d position_m = map.grid().Project(place).position_m;
  const GridIndex cell = CellAt(position_m.x(), position_m.y());
  return map.Load(Tile::Holding(cell)).value().cells[Tile::Offset(cell)];
}

Map Written(const MapBuilder& builder, const std::filesystem::path& folder) {
  MapWriter writer(folder);
  builder.Write(writer);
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
  MapBuilder builder;
  builder.Add(cloud.view(), motion, {});
  EXPECT_EQ(builder.invalid_points(), 1);

  const ScratchFolder scratch;
  const Map map = Written(builder, scratch / "map");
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
  MapBuilder builder;
  builder.Add(cloud.view(), motion, {});
  const ScratchFolder scratch;
  const Map map = Written(builder, scratch / "map");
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
    MapBuilder builder(options);
    for (const bool car : cars) builder.Add(YardWith(car).view(), motion, {});
    return CellOfPlace(Written(builder, scratch / "map"),
                       Displace(motion.pose.position, {x, 2.5, 0}));
  };
  const Cell road = cell_at(8, {}, {true, true, false});
  EXPECT_NEAR(road.altitude_m, 99, 0.01);
  EXPECT_EQ(road.intensity, 50);
  EXPECT_NEAR(cell_at(13.75, {}, {true, true, false}).altitude_m, 100.5, 0.01);
  EXPECT_NEAR(cell_at(8, {}, {true, true}).altitude_m, 100.5, 0.01);
  EXPECT_NEAR(cell_at(8, {.remove_traffic = false}, {true, true, false}).altitude_m, 100, 0.01);
}

TEST(MapBuilder, TheOrderOfSweepsChangesNoByte) {
  const Street street{.points = 3000};
  const ScratchFolder scratch;
  // The trip to 300 m parks the first tiles, and the return brings them back.
  for (const auto& [name, stops] :
       {std::pair{"first", std::array{0, 1, 300}}, std::pair{"second", std::array{1, 300, 0}}}) {
    MapBuilder builder;
    for (const int east_m : stops) {
      builder.Add(street.Scan(east_m, east_m).view(), street.MotionAt(east_m), Street::Rig());
    }
    EXPECT_EQ(Written(builder, scratch / name).sweeps(), 3);
  }
  // The index holds every tile's checksum.
  EXPECT_EQ(ReadFile(scratch / "first/map.index", 9999),
            ReadFile(scratch / "second/map.index", 9999));
}

TEST(MapBuilder, RefusesWhatItCannotMap) {
  const ScratchFolder scratch;
  MapBuilder builder;
  builder.Add({}, {.pose = {{0.8, 0.1, 0}}}, {});
  EXPECT_THAT(ErrorOf([&] { builder.Add({}, {.pose = {{0.8, 2, 0}}}, {}); }),
              HasSubstr("too far from UTM zone 31"));
  EXPECT_THAT(ErrorOf([&] { builder.Add({}, {.pose = {{NAN, 0, 0}}}, {}); }),
              HasSubstr("latitude nan"));
  EXPECT_THAT(ErrorOf([&] { Written(builder, scratch / "map"); }), HasSubstr("nothing to map"));
  EXPECT_TRUE(std::filesystem::is_empty(scratch.path()));
}

}  // namespace
}  // namespace wayfix::test
