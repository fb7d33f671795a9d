#include "core/lidar/backend/host_backend.h"

#include "core/lidar/backend/structure_refinement.h"

namespace wayfix {

HostBackend::HostBackend(const Plan& plan)
    : Backend(plan),
      costs_(Square(plan.search.side)),
      histogram_memory_(HistogramFilter<SoloTeam>::kGrids * costs_.size()),
      pairs_(StructureSettings::kMaxPoints) {}

SearchGrids HostBackend::LatestSearch() {
  return {costs_, {histogram_memory_.data(), histogram_memory_.data() + costs_.size()}};
}

void HostBackend::Load(const SweepView& sweep, const Request& request, const window::View& map) {
  sweep_ = sweep;
  request_ = request;
  map_ = map;
  registration_ = {};
}

void HostBackend::UpdateHistogram() {
  HistogramFilter filter(SoloTeam(), plan().search.side, plan().histogram,
                         histogram_memory_.data());
  AdoptSearch(filter.Update(costs_.data(), request_.belief), registration_);
}

void HostBackend::FitStructure() {
  registration_.correction = RefineOnStructure(
      SoloTeam(), structure_points().data(), static_cast<int>(structure_points().size()),
      map_.columns, request_, plan().structure, registration_.correction, pairs_.data());
}

}  // namespace wayfix
