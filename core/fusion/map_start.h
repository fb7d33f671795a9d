#pragma once

#include <array>
#include <deque>
#include <optional>
#include <utility>

#include "core/fusion/start.h"
#include "core/fusion/start_hint.h"
#include "core/fusion/sweep_tracker.h"

namespace wayfix {

/// Finds a first state by searching the map, at rest or on the move, with the heading unknown. It
/// searches around a rough position, which is a fix or the user's word, and else the whole map.
class MapStarter {
 public:
  explicit MapStarter(const MapSearchOptions& options) : options_(options) {}

  /// Only its `place` says where, not its `xy_m`.
  void SetHint(const StartHint& hint);
  void SetRoughPosition(const Geodetic& position) { SetHint({.place = position}); }
  /// `fix` holds an AntennaMeasurement.
  void AddFix(const Measurement& fix);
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
  const std::optional<Geodetic>& given() const { return hint_.place; }
  bool has_rough_position() const { return hint_.place || fix_; }
  /// What is still lacking, for people to read. It has an answer with no rough position too.
  const char* waiting_for() const { return waiting_for_; }

 private:
  struct Sighting {
    Time time;
    Pose pose;
    /// What the sweep was de-skewed with.
    Eigen::Vector3d velocity_enu_mps;
  };

  struct Request {
    Motion guess;
    SearchArea area;
    bool follows = false;  ///< It looks only around the last sighting.
    bool widens = false;
  };

  bool IsDue(Time time) const;
  bool UsesGiven() const;
  bool FollowsSighting(Time time) const;
  bool HasFreshFix(Time time) const;
  /// Decides whether the next burst is for the whole map. False if there is nowhere to search.
  bool BeginBurst(Time time, const MapFrame& map);
  void EndBurst();

  /// Nothing if the burst has no more to try.
  std::optional<Request> NextRequest(Time time, const MapFrame& map) const;
  Request AroundRoughPosition(Time time, const MapFrame& map) const;
  Request AroundSighting(Time time, const MapFrame& map) const;
  Request OverWholeMap(Time time, const MapFrame& map) const;
  Motion Guess(Time time, const Geodetic& place) const;
  /// Narrows a search to what the user has said of the height and the heading.
  void ApplyHint(Time time, Request& request) const;
  /// Where the user's word, or a precise fix, allows the vehicle to be by now.
  std::optional<SearchArea::Circle> GivenCircle(Time time) const;
  std::optional<SearchArea::Circle> FixCircle(Time time, const MapFrame& map) const;

  void Learn(const Request& request, const MatchResult& match, Time time, const MapFrame& map);
  /// Why a place can be no start; null if it can.
  const char* Objection(const Geodetic& place, Time time, const MapFrame& map) const;
  void Follow(const Sighting& sighting);

  MapSearchOptions options_;
  StartHint hint_;
  std::optional<Measurement> fix_;
  std::deque<ins::ImuSample> samples_;
  std::optional<Sighting> last_;
  /// From the last two sightings, if they could be of one vehicle.
  std::optional<Eigen::Vector3d> velocity_enu_mps_;
  SearchPattern around_fix_;
  /// The last sighting stood out in the whole area, or follows one that did.
  bool stood_out_ = false;
  /// Where the user's word was last good: at the hint when the search began, or at a sighting.
  std::optional<std::pair<Time, Geodetic>> given_;
  bool is_whole_map_burst_ = false;
  std::optional<Time> next_whole_map_;
  bool provisional_ = false;
  /// The first and the latest search that had a sweep and a map to work with.
  std::optional<std::array<Time, 2>> on_map_;
  int searches_ = 0;
  Time last_search_;
  std::optional<InitialState> found_;
  const char* waiting_for_ = "waiting for a sweep to search the map with";
};

}  // namespace wayfix
