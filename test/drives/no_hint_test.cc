// Starts with no rough position, or with a wrong one.

#include "test/drives/town_fixture.h"

namespace wayfix::test {
namespace {

TEST_F(InTown, TheWholeMapIsSearchedAtRestAndOnTheMove) {
  const Tour mapping{.sweeps = 60, .drift_deg = 0};
  OutputOf({"map", "build", mapping.Write(folder / "survey.mcap"), "-o", map});
  ExpectLocalized({.start_m = {1, 80}, .heading_deg = 180, .sweeps = 35}, {});
  ExpectLocalized({.start_m = {1, 70}, .heading_deg = 40, .speed_mps = 0, .sweeps = 35}, {});
}

TEST_F(InTown, AStaleHintGivesWayToTheWholeMap) {
  const Tour mapping{.sweeps = 30, .drift_deg = 0};
  OutputOf({"map", "build", mapping.Write(folder / "survey.mcap"), "-o", map});
  ExpectLocalized({.start_m = {1, 20}, .speed_mps = 0, .sweeps = 60}, {"--near=48.005,11.9"});
}

TEST_F(InTown, TheWholeOfALocalMapIsSearched) {
  const Tour mapping{.sweeps = 40};
  OutputOf({"map", "build", mapping.Write(folder / "survey.mcap"), "-o", map});
  ExpectLocalized({.start_m = {0, 30}, .sweeps = 20}, {}, mapping.PoseAt(0));
}

}  // namespace
}  // namespace wayfix::test
