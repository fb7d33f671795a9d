#include "core/geo/grid.h"

#include <gtest/gtest.h>

#include "core/geo/angle.h"

namespace wayfix::test {
namespace {

TEST(Grid, HasTheOriginsOfUtm) {
  const Geodetic origin{0, Radians(9), 0};
  EXPECT_EQ(Grid::Around(origin).epsg_code(), 32632);
  EXPECT_LT((Grid(32, true).Project(origin).position_m - Eigen::Vector2d(5e5, 0)).norm(), 1e-6);
  EXPECT_LT((Grid(32, false).Project(origin).position_m - Eigen::Vector2d(5e5, 1e7)).norm(), 1e-6);
}

TEST(Grid, LocalDistortionPredictsWhereAnOffsetLands) {
  const Eigen::Vector3d offset_enu(40, 30, 0);
  for (const Geodetic& place :
       {Geodetic{Radians(60), Radians(11.9), 2000}, Geodetic{Radians(-34), Radians(150.1), 0}}) {
    const Grid grid = Grid::Around(place);
    const GridPlace here = grid.Project(place);
    const Eigen::Vector2d step =
        grid.Project(Displace(place, offset_enu)).position_m - here.position_m;
    EXPECT_GT((step - offset_enu.head<2>()).norm(), 1);
    EXPECT_LT((step - (here.GridFromEnu() * offset_enu).head<2>()).norm(), 1e-4);
    EXPECT_LT(EnuOffset(place, grid.Unproject(here.position_m, place.height_m)).norm(), 1e-7);
  }
}

}  // namespace
}  // namespace wayfix::test
