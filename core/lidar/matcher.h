#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "core/lidar/backend/backend.h"
#include "core/lidar/backend/map_window.h"
#include "core/lidar/candidates.h"
#include "core/lidar/options.h"
#include "core/lidar/structure_search.h"
#include "core/lidar/sweep_matcher.h"
#include "core/lidar/tile_cache.h"
#include "core/lidar/wide_search.h"

namespace wayfix {

using BackendFactory = std::function<std::unique_ptr<Backend>(const Plan&)>;

/// LiDAR localization against a map (Wan et al., section IV). It works in the map's grid and hands
/// the heavy steps to a back end. One thread at a time may use it.
class Matcher : public SweepMatcher {
 public:
  /// Throws an Error if the options make no sense. If `make_backend`'s back end later throws a
  /// DeviceError, the matcher goes on with `make_fallback`'s; with none, the error passes through.
  Matcher(const MatcherOptions& options, LidarRig rig, std::shared_ptr<const Map> map,
          BackendFactory make_backend, BackendFactory make_fallback = nullptr);

  /// Throws an Error if the sweep is too large, or a tile that it needs is missing or damaged.
  MatchResult Match(const SweepView& sweep, Time time, const Motion& prior) override;
  MatchResult Search(const SweepView& sweep, Time time, const Motion& guess,
                     const SearchArea& area) override;
  MapFrame frame() const override { return frame_; }

  /// Reads the tiles around a place now, so that Match() need not wait for the disk there.
  void LoadTilesAround(const Geodetic& place);

  /// See TileCache::SkipBadTiles().
  void SkipBadTiles(std::function<void(const std::string&)> report) {
    tiles_.SkipBadTiles(std::move(report));
    structure_search_.SkipBadTiles();
  }

  /// From now on a search calls `pause` every few milliseconds, so that its thread can see to
  /// other work. That must not use this matcher.
  void PauseSearchesFor(std::function<void()> pause) { pause_ = std::move(pause); }

  /// Makes the next sweep start from a uniform belief.
  void Forget() { previous_.reset(); }

  /// From now on each Match() fills `times`. Null ends that.
  void TimeStages(StageTimes* times) { stage_times_ = times; }

  Backend& backend() { return *backend_; }
  /// Why the first back end was given up; empty if it was not.
  const std::string& device_failure() const { return device_failure_; }

 private:
  /// A sweep's search, in the grid.
  struct Centre {
    Time time;
    Eigen::Vector2d position_m;
    Eigen::Vector2d velocity_mps;
  };

  /// A match, and how it lay in the map window.
  struct Attempt {
    MatchResult result;
    Request request = {};
    Correction correction;
  };

  /// One search's inputs, and what it has tried.
  struct Hunt;

  /// Runs `work`, and after a device error runs it again on the fallback.
  template <typename Work>
  auto WithFallback(const Work& work) {
    try {
      return work();
    } catch (const DeviceError& error) {
      if (!make_fallback_) throw;
      FallBack(error);
      return work();
    }
  }

  void FallBack(const DeviceError& error);
  /// Loads the tiles around a cell, for a vehicle at a height.
  void Cover(GridIndex cell, double height_m, const std::function<void()>& pause = nullptr);
  Attempt Place(const SweepView& sweep, Time time, const Motion& prior);
  /// Snow, or cars that have changed, may spoil the images or lead them off the structure.
  std::optional<Correction> FitWithoutImages(const Attempt& attempt) const;
  /// From metres off, the images may settle on a parallel line. The structure reaches further.
  bool IsBesideTheTruth(const Attempt& attempt) const;

  void Pause() const;
  /// Each tries its likeliest places. The first is false if there is no map in the area.
  bool TryImages(Hunt& hunt);
  void TryStructure(Hunt& hunt);
  void TryTheGuess(Hunt& hunt);
  /// Tells how many places were proposed.
  size_t TryLookalikes(Hunt& hunt, const std::vector<Surfel>& uprights);
  std::vector<Proposal> Propose(const Overview& sweep, const Overview& map, const SearchArea& area);
  Candidate Try(const Hunt& hunt, const Motion& motion);
  std::optional<MatchResult> PlainWinner(Hunt& hunt);
  void SettleFinalists(Hunt& hunt);
  void Settle(const Hunt& hunt, Candidate& candidate);

  Request MakeRequest(const Placement& placement, size_t points, double height_m) const;
  BeliefMotion MoveBelief(const Centre& centre) const;
  Registration Register(const SweepView& sweep, Request& request, const Centre& centre);
  std::optional<double> HeightFromGround(const Eigen::Vector2d& position_m, double near_m) const;
  void Apply(const Correction& correction, const GridPlace& origin, double height_m,
             MatchResult& result) const;

  MatcherOptions options_;
  LidarRig rig_;
  Grid grid_;
  MapFrame frame_;
  /// An older map's images hold low ceilings, and so must a sweep's.
  bool cuts_ceilings_;
  Plan plan_;
  TileCache tiles_;
  MapWindow window_;
  BackendFactory make_backend_;
  std::unique_ptr<Backend> backend_;
  StructureSearch structure_search_;
  std::optional<WideSearch> wide_search_;  ///< Made at the first search.
  BackendFactory make_fallback_;
  std::string device_failure_;
  std::optional<Centre> previous_;
  StageTimes* stage_times_ = nullptr;
  std::function<void()> pause_;
};

}  // namespace wayfix
