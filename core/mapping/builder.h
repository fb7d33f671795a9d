#pragma once

#include <functional>
#include <map>
#include <optional>

#include "core/map/options.h"
#include "core/mapping/map_writer.h"

namespace wayfix {

/// Gathers sweeps with known poses into a map (Wan et al., section III). Only the tiles around the
/// vehicle are in memory; the others are in the writer's sums.
class MapBuilder {
 public:
  /// Goes on from the sums that `writer` has taken up. With no `grid`, it takes the UTM zone of the
  /// first sweep.
  explicit MapBuilder(MapWriter& writer, const MapOptions& options = {},
                      std::optional<Grid> grid = std::nullopt);

  /// Throws an Error if the sweep is too large, or its pose is senseless or too far from the grid.
  /// `doubt` is that of the pose.
  void Add(const SweepView& sweep, const Motion& motion, const LidarRig& rig,
           const MapDoubt& doubt = {});

  /// Notes that the sweeps disagree with the map by more than they should.
  void NoteDisagreement(double disagreement_m);

  /// Notes where sweeps come from, so that a merge can tell if it would count them twice.
  void NoteLog(uint64_t fingerprint) { totals_.logs.insert(fingerprint); }

  /// Makes all that was added outlast the program, with a note of how far it has come.
  void Save(const Bookmark& bookmark);

  /// Writes the map and commits it. Throws an Error if no point was kept. `on_progress` hears
  /// the share that is done.
  void Finish(const std::function<void(double)>& on_progress = nullptr);

  /// In place of Finish(): writes what `whole` holds on the same tiles without the sweeps that were
  /// added here, which must be among its own. Tells whether anything was left to make a map of.
  bool FinishRemainder(const SumsFolder& whole, const std::function<void(double)>& on_progress);

  uint64_t invalid_points() const { return invalid_points_; }
  size_t tiles_in_memory() const { return tiles_.size(); }

 private:
  void WriteTiles(const std::function<TileSums(GridIndex)>& sums_of,
                  const std::function<void(double)>& on_progress);
  void StoreTiles(const std::function<bool(GridIndex)>& is_due);

  MapWriter& writer_;
  MapOptions options_;
  std::optional<Grid> grid_;
  /// What has been added to each since it was last stored.
  std::map<GridIndex, TileSums> tiles_;
  MapTotals totals_;
  uint64_t invalid_points_ = 0;
};

}  // namespace wayfix
