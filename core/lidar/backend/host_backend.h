#pragma once

#include <vector>

#include "core/lidar/backend/backend.h"
#include "core/lidar/backend/structure.h"

namespace wayfix {

/// What the back ends that run on the CPU have in common.
class HostBackend : public Backend {
 public:
  explicit HostBackend(const Plan& plan);

  SearchGrids LatestSearch() override;

 protected:
  void Load(const SweepView& sweep, const Request& request, const window::View& map) override;
  void UpdateHistogram() override;
  void FitStructure() override;
  Registration Result() override { return registration_; }

  const SweepView& sweep() const { return sweep_; }
  const Request& request() const { return request_; }
  const window::View& map() const { return map_; }
  Registration& registration() { return registration_; }
  std::vector<OffsetCosts>& costs() { return costs_; }

 private:
  SweepView sweep_;
  Request request_ = {};
  window::View map_ = {};
  Registration registration_;
  std::vector<OffsetCosts> costs_;
  std::vector<float> histogram_memory_;
  std::vector<SurfacePair> pairs_;
};

}  // namespace wayfix
