#include "core/gnss/held_integers.h"

#include <algorithm>
#include <map>

#include "core/gnss/integer_search.h"

namespace wayfix::gnss {
namespace {

/// The held ambiguities that do not lie at their integer, given the others. Single differences are
/// tested, with an unknown offset for each group, so that a reference can be the one to blame.
std::vector<size_t> FindStrays(const Differences& now, const FloatFilter& filter, double gate) {
  // A millimetre. Exact integers would leave no residual to test.
  constexpr double kSlackCycles = 0.005;
  constexpr double kUnknownOffsetCycles = 100;
  std::vector<size_t> signals;
  std::vector<int> states;
  for (size_t index = 0; index < filter.tracks().size(); ++index) {
    const std::optional<Ambiguity>& ambiguity = filter.tracks()[index].ambiguity;
    if (!ambiguity || !ambiguity->held) continue;
    signals.push_back(index);
    states.push_back(ambiguity->state);
  }
  Gaussian floats = filter.estimate().Select(states);
  std::map<SignalGroup, int> offsets;
  std::vector<Measurement> integers;
  for (int state = 0; state < std::ssize(signals); ++state) {
    const double integer = filter.tracks()[signals[state]].ambiguity->integer;
    const auto [offset, is_new] = offsets.try_emplace(now.signals[signals[state]].group);
    if (is_new)
      offset->second = floats.Add(floats.mean(state) - integer, Square(kUnknownOffsetCycles));
    integers.push_back({{{state, 1}, {offset->second, -1}}, integer, Square(kSlackCycles)});
  }
  FitRobustly(floats, integers, gate);
  std::vector<size_t> strays;
  for (size_t index = 0; index < signals.size(); ++index) {
    if (integers[index].rejected) strays.push_back(signals[index]);
  }
  return strays;
}

bool IsOverturned(const std::vector<DoubleDifference>& held, const FloatFilter& filter,
                  const RtkFixOptions& options) {
  std::vector<Combination> rows;
  std::vector<double> cycles;
  for (const DoubleDifference& pair : held) {
    rows.push_back(RowOf(pair, filter.tracks()));
    cycles.push_back(pair.cycles);
  }
  const Gaussian floats = filter.estimate().Project(rows);
  const double distance = SquaredDistance(floats, cycles);
  if (distance <= options.overturn_separation) return false;
  const std::optional<IntegerSolution> rival = SearchIntegers(floats, options.max_search_steps);
  return !rival || distance - rival->best.squared_distance > options.overturn_separation;
}

}  // namespace

void Confirm(const std::vector<DoubleDifference>& integers, GpsTime time, double hold_after_s,
             std::vector<Track>& tracks) {
  std::vector<bool> confirmed(tracks.size(), false);
  for (const DoubleDifference& pair : integers) {
    Ambiguity& ambiguity = *tracks[pair.signal].ambiguity;
    Ambiguity& reference = *tracks[pair.reference].ambiguity;
    confirmed[pair.signal] = confirmed[pair.reference] = true;
    if (!reference.fixed_since) reference.fixed_since = time;
    if (!ambiguity.fixed_since || ambiguity.integer != reference.integer + pair.cycles) {
      ambiguity.fixed_since = time;
      ambiguity.integer = reference.integer + pair.cycles;
    }
    if (ToSeconds(time - *ambiguity.fixed_since) >= hold_after_s) {
      ambiguity.held = reference.held = true;
    }
  }
  for (size_t index = 0; index < tracks.size(); ++index) {
    std::optional<Ambiguity>& ambiguity = tracks[index].ambiguity;
    if (ambiguity && !ambiguity->held && !confirmed[index]) ambiguity->fixed_since.reset();
  }
}

void ReviewHeld(const Differences& now, const RtkOptions& options, FloatFilter& filter) {
  std::vector<Track>& tracks = filter.tracks();
  const std::vector<DoubleDifference> held = FormDoubleDifferences(now, tracks).held;
  if (held.empty()) return;
  const std::vector<size_t> strays = FindStrays(now, filter, options.outlier_gate);
  bool overturned = 3 * strays.size() > held.size();
  if (!overturned) {
    for (const size_t index : strays) tracks[index].ambiguity.reset();
    overturned = IsOverturned(FormDoubleDifferences(now, tracks).held, filter, options.fix);
  }
  if (!overturned) return;
  for (Track& track : tracks) {
    if (!track.ambiguity) continue;
    track.ambiguity->held = false;
    track.ambiguity->fixed_since.reset();
  }
}

}  // namespace wayfix::gnss
