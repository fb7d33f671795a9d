#pragma once

#include <optional>

#include "core/fusion/options.h"
#include "core/fusion/probation.h"
#include "core/fusion/search_pattern.h"

namespace wayfix {

/// What the matcher was asked and what it said.
struct SweepReport {
  Pose prior;
  MatchResult match;
  /// Whether that was a wide search, not a match near the prior.
  bool searched = false;
  /// Whether it was a match near where an earlier search found the vehicle.
  bool followed = false;
};

/// What the filter believes at a sweep's time.
struct SweepPrior {
  Motion motion;
  double position_sigma_m = 0;
  double heading_sigma_rad = 0;
  /// Sweeps were used lately. In a tunnel the prior grows vague along it while they hold it across.
  bool tracking = false;
  /// An accurate fix has just borne the position out, so the vehicle is not lost.
  bool confirmed_by_gnss = false;
  double height_sigma_m = 0;
};

/// Decides where each sweep is looked for: near the filter's prior while that works, and by a wide
/// search when the vehicle may be lost.
///
/// It never moves the filter. A place that a search finds is followed from sweep to sweep, and its
/// matches go to the gate as any others do. The gate gives in once they have agreed for long
/// enough, and the status meanwhile says that the pose is contradicted.
class SweepTracker {
 public:
  explicit SweepTracker(const FusionOptions& options) : options_(options) {}

  /// The state rests on fixes or a provisional place. Until that is borne out, searches go
  /// wider.
  void DoubtThePlace() { wider_.emplace(); }

  /// The state starts at a place that a search found, but only provisionally.
  void BeginProbation() { probation_.Begin(); }
  bool is_on_probation() const { return probation_.is_on(); }

  struct Result {
    /// Nothing if the prior is too vague for a match, and no search found a place.
    std::optional<SweepReport> report;
    bool searched = false;  ///< Whether or not that found anything.
  };

  Result Track(const SweepView& sweep, Time time, const SweepPrior& prior, SweepMatcher& matcher);

 private:
  struct Rival {
    Time time;
    Pose pose;
  };

  bool IsSharp(const MatchResult& match) const;
  /// Nothing unless a wide search finds a place that can be believed.
  std::optional<MatchResult> SearchAround(const SweepView& sweep, Time time,
                                          const SweepPrior& prior, SweepMatcher& matcher);
  void NoteFind(const MatchResult& found, const SweepPrior& prior);
  void RefuseIfAmidMisfits(MatchResult& match);
  void RefuseIfAmidTwins(std::optional<SweepReport>& report) const;
  Motion RivalMotion(Time time, const Motion& prior) const;
  /// Notes how a sweep went, and whether it tells of another place than the prior's.
  void Learn(const MatchResult& match, Time time, const Pose& prior);

  FusionOptions options_;
  std::optional<Rival> rival_;
  std::optional<SearchPattern> wider_;
  Probation probation_;
  int distrust_ = 0;  ///< Rises with each sweep that does not fit, and falls with each that does.
  int dull_sweeps_ = 0;
  /// The latest search found places with the same tall structure, and the prior is too vague to
  /// choose.
  bool amid_twins_ = false;

  std::optional<Time> last_search_;
};

}  // namespace wayfix
