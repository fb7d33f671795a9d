#include "core/mapping/survey/survey.h"

#include <algorithm>

#include "core/mapping/survey/closures.h"
#include "core/mapping/survey/outcome.h"
#include "core/mapping/survey/weighing.h"

namespace wayfix::survey {
namespace {

void CloseLoops(Network& network, Sites& sites, const ShowProgress& show) {
  // Each closure that needs a wide search ends a round.
  constexpr int kMostRounds = 200;
  constexpr std::string_view kStage = "closing loops";
  double share_done = 0;
  ClosureFinder finder(network, sites, [&](double share) {
    show(kStage, share_done = std::max(share_done, share));
  });
  for (int round = 0; round < kMostRounds && finder.RunRound(); ++round) {
    Adjust(network, Outliers::kPull, [&] { show(kStage, share_done); });
  }
}

void CheckPlaced(const Network& network) {
  for (const Strand& strand : network.strands) {
    if (!strand.is_floating) continue;
    throw Error(
        "{}: no place of it was found for certain in {}, from sweep {} to {}, and {}; survey it "
        "apart, or with a log "
        "that links them",
        strand.track->log,
        network.map != nullptr ? network.map->folder().string() : "the rest of the survey",
        strand.track->sweep_numbers.front(), strand.track->sweep_numbers.back(),
        network.frame.grid.is_local() ? "the frame is local, so nothing else can place it"
                                      : "it has neither fixes nor georeferenced poses");
  }
}

void CheckMostlySharp(const LogOutcome& log) {
  if (2 * log.weak_sweeps <= log.sweeps) return;
  const WeakStretch longest = std::ranges::max(
      log.weak_stretches, {},
      [](const WeakStretch& stretch) { return stretch.last_sweep - stretch.first_sweep; });
  throw Error(
      "{}; with {} of its {} sweeps that weak, the log cannot be surveyed. An IMU, RTK fixes or "
      "good poses can bridge such a stretch",
      Describe(log, longest), log.weak_sweeps, log.sweeps);
}

}  // namespace

Survey Solve(const std::vector<Track>& tracks, const Map* map, const ShowProgress& show) {
  const auto polling = [&show](std::string_view stage) {
    return [&show, stage] { show(stage, 0); };
  };
  Network network = LayOut(tracks, map, polling("placing the tracks"));
  const std::vector<Eigen::Isometry3d> before = network.graph.poses;
  WeighFixes(network, polling("placing the tracks"));
  Sites sites(network);
  CloseLoops(network, sites, show);
  CheckPlaced(network);
  WeighFixes(network, polling("solving the graph"));
  WeighGivenPoses(network, polling("solving the graph"));
  const size_t dropped = DropFalseClosures(network, polling("solving the graph"));
  sites.Index();
  Survey survey = Conclude(network, sites, before);
  survey.dropped_closures = dropped;
  for (const LogOutcome& log : survey.logs) CheckMostlySharp(log);
  return survey;
}

std::string Describe(const LogOutcome& log, const WeakStretch& stretch) {
  return fmt::format("{}: sweeps {} to {} ({:.1f} to {:.1f} s) are vague by up to {:.2f} m: {}",
                     log.log, stretch.first_sweep, stretch.last_sweep, stretch.from_s, stretch.to_s,
                     stretch.blur_m, stretch.cause);
}

}  // namespace wayfix::survey
