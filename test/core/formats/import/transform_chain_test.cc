#include "core/formats/import/transform_chain.h"

#include <gmock/gmock.h>

namespace wayfix::importer {
namespace {

ros::PoseMessage Shifted(const std::string& parent, const std::string& child, double x_m) {
  return {{.frame = parent}, child, {x_m, 0, 0}, {0, 0, 0, 1}};
}

TEST(TransformChain, LeadsFromTheMapOverTheOdometryToTheBase) {
  TransformChain chain("base_link");
  chain.AddStatic(Shifted("footprint", "base_link", 0.5));
  chain.AddStatic(Shifted("earth", "map", 1e6));
  EXPECT_EQ(chain.Add(Shifted("odom", "footprint", 1)).value().header.frame, "odom");
  EXPECT_FALSE(chain.Add(Shifted("map", "odom", 10)));
  EXPECT_FALSE(chain.Add(Shifted("base_link", "wheel", 3)));

  const ros::PoseMessage pose = chain.Add(Shifted("odom", "footprint", 2)).value();
  EXPECT_EQ(pose.header.frame, "map");
  EXPECT_EQ(pose.child_frame, "base_link");
  EXPECT_THAT(pose.translation_m, ::testing::ElementsAre(12.5, 0, 0));
  EXPECT_FALSE(chain.Add(Shifted("map", "odom", 11)));
}

TEST(TransformChain, ALinkThatOnlyRepeatsGivesWayToOneThatMoves) {
  TransformChain chain("base_link");
  chain.Add(Shifted("footprint", "base_link", 0.5));
  chain.Add(Shifted("map", "footprint", 1));
  EXPECT_EQ(chain.Add(Shifted("map", "footprint", 2)).value().translation_m[0], 2.5);
  EXPECT_FALSE(chain.Add(Shifted("footprint", "base_link", 0.5)));
}

}  // namespace
}  // namespace wayfix::importer
