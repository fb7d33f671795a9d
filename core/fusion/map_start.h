#pragma once

#include <array>
#include <deque>
#include <optional>

#include "core/fusion/start.h"
#include "core/fusion/start_hint.h"
#include "core/fusion/sweep_tracker.h"

namespace wayfix {

/// Finds a first state by searching the map, at rest or on the move, with the heading unknown. It
/// needs a rough position: a fix, or one that the user gives.
class MapStarter {
 public:
  explicit MapStarter(const MapSearchOptions& options) : options_(options) {}

  /// Only its `place` says where, not its `xy_m`.
  void SetHint(const StartHint& hint) { hint_ = hint; }
  /// `fix` holds an AntennaMeasurement.
  void AddFix(const Measurement& fix) { fix_ = fix; }
  void AddImu(const ins::ImuSample& sample);

  /// Searches for the sweep if it is time to. Returns what the matcher said, if it was asked.
  std::optional<SweepReport> AddSweep(const SweepView& sweep, Time time, SweepMatcher& matcher);

  /// Set once two searches in a row have agreed.
  const std::optional<InitialState>& found() const { return found_; }

  bool is_provisional() const { return found_ && provisional_; }

  /// Whether to pass over a start from rough fixes, which among buildings may be far outside their
  /// own bound, because the search may yet succeed.
  bool IsWorthWaitingFor(const ins::FilterState& from_fixes) const;

  const StartHint& hint() const { return hint_; }
  bool has_rough_position() const { return hint_.place || fix_; }
  /// What is still lacking, for people to read.
  const char* waiting_for() const { return waiting_for_; }

 private:
  struct Sighting {
    Time time;
    Pose pose;
    /// What the sweep was de-skewed with.
    Eigen::Vector3d velocity_enu_mps;
  };

  bool UsesGiven() const;
  bool FollowsSighting(Time time) const;
  Motion Guess(bool from_sighting) const;
  /// Narrows a search to what the user has said of the height and the heading.
  void ApplyHint(Motion& guess, SearchArea& area) const;
  bool IsDue(Time time) const;
  void Follow(const Sighting& sighting, bool stands_out);

  MapSearchOptions options_;
  StartHint hint_;
  std::optional<Measurement> fix_;
  std::deque<ins::ImuSample> samples_;
  std::optional<Sighting> last_;
  /// From the last two sightings, if they could be of one vehicle.
  std::optional<Eigen::Vector3d> velocity_enu_mps_;
  SearchPattern around_fix_;
  bool stood_out_ = false;  ///< In the last search.
  bool provisional_ = false;
  /// The first and the latest search that had a sweep and a map to work with.
  std::optional<std::array<Time, 2>> on_map_;
  int searches_ = 0;
  Time last_search_;
  std::optional<InitialState> found_;
  const char* waiting_for_ = "waiting for a sweep to search the map with";
};

}  // namespace wayfix
