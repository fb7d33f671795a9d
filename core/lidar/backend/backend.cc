#include "core/lidar/backend/backend.h"

#include <chrono>
#include <utility>

namespace wayfix {

Backend::Backend(Plan plan)
    : plan_(std::move(plan)),
      picker_(3 * StructureSettings::kMaxPoints, StructureSettings::kMaxPoints,
              /*spacing_m=*/0.8F) {}

void Backend::PickPoints(const SweepView& sweep, const Request& request) {
  picker_.Pick(plan_.structure.steps > 0 && request.has_structure ? sweep : SweepView(),
               request.deskew);
}

/// Wan et al., Algorithm 1, followed by the refinement below the cell size.
template <typename Callback>
void Backend::RunStages(Callback finished) {
  Rasterize();
  finished(Stage::kRasterize);

  for (const AlignmentStep& step : plan_.heading_steps) Align(step);
  finished(Stage::kHeading);

  ScoreOffsets();
  finished(Stage::kScore);

  UpdateHistogram();
  finished(Stage::kHistogram);

  for (const AlignmentStep& step : plan_.refinement_steps) Align(step);
  if (plan_.structure.steps > 0) FitStructure();
  finished(Stage::kRefine);
}

void Backend::RunAllStages() {
  RunStages([](Stage /*stage*/) {});
}

Registration Backend::Register(const SweepView& sweep, const Request& request,
                               const window::View& map, StageTimes* times) {
  if (times == nullptr) {
    PickPoints(sweep, request);
    Load(sweep, request, map);
    RunAllStages();
    return Result();
  }

  auto start = std::chrono::steady_clock::now();
  const auto time_stage = [&](Stage stage) {
    Wait();
    const auto now = std::chrono::steady_clock::now();
    (*times)[static_cast<size_t>(stage)] = std::chrono::duration<double>(now - start).count();
    start = now;
  };
  PickPoints(sweep, request);
  Load(sweep, request, map);
  time_stage(Stage::kLoad);
  RunStages(time_stage);
  return Result();
}

}  // namespace wayfix
