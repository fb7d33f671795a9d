// Holds the cpu back end to the reference on ARM. It uses the two back ends and nothing else, so
// that it cross-compiles with no libraries for the target.

#include <cmath>
#include <cstdio>
#include <vector>

#include "core/lidar/backend/map_window.h"
#include "core/lidar/backend/reference_backend.h"
#include "core/lidar/simd/cpu_backend.h"

namespace wayfix {
namespace {

constexpr int kCentre = window::kSideBlocks / 2 * window::kBlockSide;

float IntensityAt(float east_m, float north_m) {
  return 90 + 40 * std::sin(1.3F * east_m + north_m) +
         30 * std::sin(2.1F * north_m - 0.7F * east_m);
}

constexpr float kReliefStepM = 0.02F;
constexpr int kOriginCm = 500;

float GroundAt(float east_m) { return 0.03F * east_m - 1; }

float ReliefAt(float east_m, float north_m) {
  return 0.2F + 0.2F * std::sin(0.9F * east_m) * std::sin(1.1F * north_m);
}

const TexelBlock* MakeBlock(int east, int north, TexelBlock& block) {
  if (std::abs(east) > 6 || std::abs(north) > 6) return nullptr;
  for (int layer = 0; layer < window::kLayers; ++layer) {
    const int level = window::LevelOf(layer);
    const int side = window::kBlockSide >> level;
    const float cell_m = kCellSizeM * static_cast<float>(1 << level);
    for (int cell = 0; cell < side * side; ++cell) {
      const int row = cell / side;
      const float east_m = (east * side + cell % side + 0.5F) * cell_m;
      const float north_m = (north * side + row + 0.5F) * cell_m;
      const Texel texel{
          static_cast<uint8_t>(cell % 11 == 0 ? 0 : 1 + cell % 7),
          static_cast<uint8_t>(RoundToInt(IntensityAt(east_m, north_m))),
          static_cast<uint8_t>(RoundToInt(ReliefSteps(ReliefAt(east_m, north_m), kReliefStepM)))};
      block.slots[TexelBlock::Index(layer, cell % side, row)] =
          layer == window::kGroundLayer ? kOriginCm + RoundToInt(100 * GroundAt(east_m))
                                        : texel.Packed();
    }
  }
  return &block;
}

Plan MakeTestPlan() {
  const AlignmentStep coarse{2, true, true, true, true, true, 0.15F, 1};
  const AlignmentStep fine{0, false, true, true, true, true, 0.07F, 1};
  return {{coarse, coarse, coarse},
          {21, 225, 16, kReliefStepM, 150},
          {16, 2.5F, 2, true, 4000, true, 0.5F, true, 100, 0.9F, 2, false, true, 3, 3, false},
          {fine, fine, fine}};
}

int Run() {
  constexpr float kEastM = 0.41F;
  constexpr float kNorthM = -0.29F;
  constexpr float kSpeedMps = 9;
  std::vector<std::vector<float>> columns(5);
  for (int index = 0; index < 20'003; ++index) {
    const float range_m = 4 + 16 * static_cast<float>(index % 97) / 97;
    const float x = range_m * std::cos(3.1e-4F * index);
    const float y = range_m * std::sin(3.1e-4F * index);
    const float time_s = 5e-6F * (index - 10'000);
    columns[0].push_back(index == 77 ? NAN : x - kSpeedMps * time_s);
    columns[1].push_back(y);
    columns[2].push_back(GroundAt(x + kEastM) + ReliefAt(x + kEastM, y + kNorthM));
    columns[3].push_back(IntensityAt(x + kEastM, y + kNorthM));
    columns[4].push_back(time_s);
  }
  const SweepView sweep{columns[0].size(), columns[0].data(), columns[1].data(),
                        columns[2].data(), columns[3].data(), columns[4].data()};
  MapWindow map;
  TexelBlock block;
  map.MoveTo(0, 0, [&](int east, int north) { return MakeBlock(east, north, block); });
  const Request request{
      {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {}, {kSpeedMps, 0, 0}, {}, {0, 0, 1}, 1, 3, 55, 3},
      map.corner(),
      kCentre,
      kCentre,
      kOriginCm,
      kReliefStepM,
      UINT32_MAX / 4 * 3,
      UINT32_MAX / 4,
      {}};

  const auto cpu = MakeCpuBackend(MakeTestPlan());
  const auto reference = MakeReferenceBackend(MakeTestPlan());
  const Registration actual = cpu->Register(sweep, request, map.view());
  const Registration expected = reference->Register(sweep, request, map.view());
  int failures = 0;
  const auto expect_near = [&](const char* name, double value, double wanted, double tolerance) {
    if (std::abs(value - wanted) <= tolerance) return;
    std::printf("%s is %g, not %g\n", name, value, wanted);
    ++failures;
  };
  expect_near("invalid points", actual.invalid_points, 1, 0);
  expect_near("cells", actual.cells, expected.cells, 10);
  expect_near("east", actual.correction.east_m, expected.correction.east_m, 0.002);
  expect_near("north", actual.correction.north_m, expected.correction.north_m, 0.002);
  expect_near("yaw", actual.correction.yaw_rad, expected.correction.yaw_rad, 1e-4);
  expect_near("the planted east", actual.correction.east_m, kEastM, 0.01);
  expect_near("the planted north", actual.correction.north_m, kNorthM, 0.01);
  const std::vector<OffsetCosts> costs = cpu->LatestSearch().costs;
  const std::vector<OffsetCosts> wanted = reference->LatestSearch().costs;
  for (size_t index = 0; index < costs.size(); ++index) {
    const double cells = wanted[index].overlap_cells;
    expect_near("overlap", costs[index].overlap_cells, cells, 0.01 * cells);
    expect_near("intensity cost", costs[index].intensity, wanted[index].intensity,
                0.01 * (wanted[index].intensity + cells));
    expect_near("altitude cost", costs[index].altitude_m2, wanted[index].altitude_m2,
                0.02 * wanted[index].altitude_m2 + 1e-5 * cells);
  }
  std::printf("%s: %d differences from the reference\n", cpu->Hardware().c_str(), failures);
  return failures == 0 ? 0 : 1;
}

}  // namespace
}  // namespace wayfix

int main() { return wayfix::Run(); }
