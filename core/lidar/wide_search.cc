#include "core/lidar/wide_search.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <utility>

#include "core/geo/angle.h"
#include "core/lidar/make_plan.h"

namespace wayfix {
namespace {

constexpr float kMaxReliefM = 1;
constexpr float kReliefStepM = kMaxReliefM / (Texel::kTopRelief - Texel::kLevelRelief);
/// The shrunken world is level.
constexpr uint16_t kGroundCm = kNoGround + 1;

/// The patches of a sweep as the points of the shrunken world, with shade and relief for intensity
/// and altitude.
struct ShrunkenSweep {
  std::vector<float> east;
  std::vector<float> north;
  std::vector<float> relief_m;
  std::vector<float> shade;

  explicit ShrunkenSweep(const Overview& sweep) {
    for (int row = -sweep.reach(); row < sweep.reach(); ++row) {
      for (int column = -sweep.reach(); column < sweep.reach(); ++column) {
        const Overview::Patch& patch = sweep.At(column, row);
        if (patch.cells == 0) continue;
        east.push_back((column + 0.5F) * kCellSizeM);
        north.push_back((row + 0.5F) * kCellSizeM);
        relief_m.push_back(patch.relief_m);
        shade.push_back(patch.shade);
      }
    }
  }

  SweepView view() const {
    return {east.size(), east.data(), north.data(), relief_m.data(), shade.data(), nullptr};
  }
};

/// Only the finest level is filled, since the wide search takes no alignment steps.
const TexelBlock* Shrink(const Overview& map, int block_east, int block_north, TexelBlock& block) {
  constexpr int kSide = window::kBlockSide;
  if (!map.Holds(block_east * kSide, block_north * kSide)) return nullptr;
  for (int cell = 0; cell < kSide * kSide; ++cell) {
    const Overview::Patch& patch =
        map.At(block_east * kSide + cell % kSide, block_north * kSide + cell / kSide);
    const Texel texel{
        Texel::kFullWeight, static_cast<uint8_t>(RoundToInt(patch.shade)),
        static_cast<uint8_t>(RoundToInt(CutOff(ReliefSteps(patch.relief_m, kReliefStepM))))};
    block.slots[cell] = (patch.cells > 0 ? texel : Texel()).Packed();
  }
  std::fill(block.slots.begin() + TexelBlock::kTexels, block.slots.end(), kGroundCm);
  return &block;
}

Request TurnedRequest(double yaw_rad, window::BlockIndex corner) {
  constexpr int kCentre = window::kSideBlocks / 2 * window::kBlockSide;
  const auto cosine = static_cast<float>(std::cos(yaw_rad));
  const auto sine = static_cast<float>(std::sin(yaw_rad));
  return {.deskew = {.x_axis = {cosine, sine, 0},
                     .y_axis = {-sine, cosine, 0},
                     .z_axis = {0, 0, 1},
                     .body_up = {0, 0, 1},
                     .intensity_scale = 1,
                     .min_range_m = kCellSizeM,
                     .max_range_m = WideSearch::kRangeM,
                     .max_height_m = WideSearch::kRangeM},
          .corner = corner,
          .origin_column = kCentre,
          .origin_row = kCentre,
          .origin_altitude_cm = kGroundCm,
          .relief_step_m = kReliefStepM,
          .max_rank = UINT32_MAX};
}

/// Whether the fine matcher would take both to the same pose.
bool AreNeighbours(const Proposal& first, const Proposal& second) {
  return std::abs(first.east_m - second.east_m) <= 1 &&
         std::abs(first.north_m - second.north_m) <= 1 &&
         std::abs(WrapAngle(first.yaw_rad - second.yaw_rad)) < Radians(7);
}

}  // namespace

std::optional<double> HeightAt(const Proposal& proposal, const Overview& sweep,
                               const Overview& map) {
  constexpr float kGroundReliefM = 0.2F;
  const double cosine = std::cos(proposal.yaw_rad);
  const double sine = std::sin(proposal.yaw_rad);
  std::vector<float> heights_m;
  for (int row = -sweep.reach(); row < sweep.reach(); ++row) {
    for (int column = -sweep.reach(); column < sweep.reach(); ++column) {
      const Overview::Patch& seen = sweep.At(column, row);
      if (seen.cells == 0 || seen.relief_m > kGroundReliefM) continue;
      const int east = proposal.east_m + FloorToInt(cosine * (column + 0.5) - sine * (row + 0.5));
      const int north = proposal.north_m + FloorToInt(sine * (column + 0.5) + cosine * (row + 0.5));
      if (!map.Holds(east, north) || map.At(east, north).cells == 0) continue;
      heights_m.push_back(map.At(east, north).altitude_m - seen.altitude_m);
    }
  }
  if (heights_m.empty()) return std::nullopt;
  const auto middle = heights_m.begin() + heights_m.size() / 2;
  std::nth_element(heights_m.begin(), middle, heights_m.end());
  return *middle;
}

Plan WideSearch::MakePlan(const MatcherOptions& options) {
  MatcherOptions wide;
  wide.search = {.window_cells = 2 * options.wide_search.max_radius_m + 1,
                 .max_intensity_cost = 100,
                 .max_relief_m = kMaxReliefM,
                 .same_surface_m = 2 * kMaxReliefM};
  Plan plan = wayfix::MakePlan(wide);
  plan.histogram.costs_only = true;
  plan.heading_steps.clear();
  plan.refinement_steps.clear();
  plan.structure.steps = 0;
  return plan;
}

WideSearch::WideSearch(std::unique_ptr<Backend> backend, const WideSearchOptions& options)
    : backend_(std::move(backend)), options_(options) {}

std::vector<Proposal> WideSearch::Propose(const Overview& sweep, const Overview& map,
                                          const SearchArea& area,
                                          const std::function<void()>& pause) {
  const ShrunkenSweep points(sweep);
  const int radius = options_.max_radius_m;
  const double step_rad = Radians(options_.heading_step_deg);
  const auto steps =
      static_cast<int>(std::lround(std::min(std::numbers::pi, area.heading_rad) / step_rad));
  std::vector<Proposal> proposals;
  std::vector<OffsetCosts> costs;
  OffsetCosts total = {};
  TexelBlock block;
  window_.Invalidate();
  for (int step = -steps; step <= steps; ++step) {
    if (pause) pause();
    window_.MoveTo(0, 0, [&](int east, int north) { return Shrink(map, east, north, block); });
    backend_->Register(points.view(), TurnedRequest(step * step_rad, window_.corner()),
                       window_.view());
    int offset = 0;
    for (const OffsetCosts& cost : backend_->LatestSearch().costs) {
      const Proposal proposal{offset % (2 * radius + 1) - radius,
                              offset / (2 * radius + 1) - radius, step * step_rad};
      ++offset;
      if (Square(proposal.east_m) + Square(proposal.north_m) > Square(area.radius_m + 1)) continue;
      proposals.push_back(proposal);
      costs.push_back(cost);
      total = {total.intensity + cost.intensity, total.altitude_m2 + cost.altitude_m2,
               total.overlap_cells + cost.overlap_cells};
    }
  }
  if (total.overlap_cells == 0) return {};

  // A patch on the map scores by how much better it fits than patches do by chance, and one off the
  // map scores nothing.
  const float chance_intensity = total.intensity / total.overlap_cells + 0.1F;
  const float chance_relief_m2 = total.altitude_m2 / total.overlap_cells + 1e-3F;
  for (size_t index = 0; index < proposals.size(); ++index) {
    proposals[index].score = 2 * costs[index].overlap_cells -
                             costs[index].intensity / chance_intensity -
                             costs[index].altitude_m2 / chance_relief_m2;
  }
  std::vector<Proposal> taken;
  std::vector<Proposal> chosen;
  std::ranges::make_heap(proposals, {}, &Proposal::score);
  for (; std::ssize(taken) < options_.candidates && !proposals.empty(); proposals.pop_back()) {
    std::ranges::pop_heap(proposals, {}, &Proposal::score);
    Proposal best = proposals.back();
    if (std::ranges::any_of(taken,
                            [&](const Proposal& other) { return AreNeighbours(best, other); }))
      continue;
    taken.push_back(best);
    if (const std::optional<double> height_m = HeightAt(best, sweep, map)) {
      best.height_m = *height_m;
      chosen.push_back(best);
    }
  }
  return chosen;
}

}  // namespace wayfix
