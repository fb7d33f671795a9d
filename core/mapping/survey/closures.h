#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "core/mapping/survey/place_search.h"
#include "core/mapping/survey/sites.h"

namespace wayfix::survey {

/// Finds where a track passes through a place again, in either direction, or through another
/// track's or the map's. One false closure ruins a map, and a missed one only blurs it. So a
/// closure must fit sharply, beat every rival that the graph's doubt allows, and be one of a run
/// along the track.
class ClosureFinder {
 public:
  /// Both must outlive it. `on_progress` hears the share of a round that is done, and may throw.
  ClosureFinder(Network& network, Sites& sites, std::function<void(double)> on_progress);

  /// Adds to the closures of a solved network, and tells whether it found any. A floating strand
  /// that it joins is moved into place.
  bool RunRound();

 private:
  /// A source site on a target site.
  struct Match {
    size_t source = 0;
    size_t target = 0;
    SurfaceFit fit;
    bool fits = false;

    bool is_sharp() const;
  };
  struct Candidate {
    size_t target;
    Eigen::Isometry3d guess;
    Reach reach;
  };

  /// What a site was last searched for with.
  struct Tried {
    std::pair<size_t, int64_t> extent;
    Eigen::Vector3d guess_m = Eigen::Vector3d::Zero();
  };

  bool IsFloating(size_t site) const;
  bool MayClose(size_t source, size_t target) const;
  std::vector<Candidate> CandidatesNear(size_t source, const ErrorDraws& draws) const;
  std::vector<Candidate> CandidatesAnywhere(size_t source) const;
  Match Fit(size_t source, size_t target, const Eigen::Isometry3d& start);
  /// The one place that clearly fits best.
  std::optional<Match> Search(size_t source, const std::vector<Candidate>& candidates);
  /// Adds the matches that follow from `seed` along its strand, one way.
  void Extend(const Match& seed, int direction, std::vector<Match>& run);
  /// Takes the run around a seed, if that has so many sharp matches.
  bool TakeRun(const Match& seed, size_t least);
  bool Join(size_t strand);

  Network& network_;
  Sites& sites_;
  std::function<void(double)> on_progress_;
  /// For each site, the targets that it has been closed to.
  std::vector<std::vector<size_t>> closed_to_;
  std::vector<Tried> tried_;
};

}  // namespace wayfix::survey
