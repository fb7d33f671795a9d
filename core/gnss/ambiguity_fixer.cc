#include "core/gnss/ambiguity_fixer.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace wayfix::gnss {
namespace {

constexpr int kFirstOpenState = 3;
/// As good as exact, yet it keeps the covariance positive definite.
constexpr double kIntegerVariance = 1e-6;

Gaussian AmbiguitiesOf(const Gaussian& floats, std::vector<int> subset) {
  for (int& index : subset) index += kFirstOpenState;
  return floats.Select(subset);
}

}  // namespace

AmbiguityFixer::AmbiguityFixer(const Differences& now, const FloatFilter& filter,
                               const RtkOptions& options)
    : now_(now),
      options_(options.fix),
      variance_factor_(VarianceFactor(filter.fit().squared_residuals, filter.redundancy(), 1)),
      pairs_(FormDoubleDifferences(now, filter.tracks())) {
  std::vector<Combination> rows = {{{0, 1}}, {{1, 1}}, {{2, 1}}};
  for (const DoubleDifference& pair : pairs_.open) rows.push_back(RowOf(pair, filter.tracks()));
  std::vector<int> unknown(rows.size());
  std::iota(unknown.begin(), unknown.end(), 0);
  for (const DoubleDifference& pair : pairs_.held) rows.push_back(RowOf(pair, filter.tracks()));

  Gaussian joint = filter.estimate().Project(rows);
  int state = static_cast<int>(unknown.size());
  for (const DoubleDifference& pair : pairs_.held) {
    held_distance_ += joint.Update({{state++, 1}}, pair.cycles, kIntegerVariance);
  }
  floats_ = joint.Select(unknown);
}

/// Takes the prior in as the paper's virtual observation. Nothing if the data contradict it.
std::optional<Gaussian> AmbiguityFixer::WithPrior(Gaussian aided,
                                                  const PositionPrior& prior) const {
  // The prior's error is correlated between the axes, so it becomes three states.
  const int first_error = aided.size();
  for (int row = 0; row < 3; ++row) {
    aided.Add(0, prior.covariance_ecef_m2(row, row));
    for (int column = 0; column < row; ++column) {
      aided.SetCovariance(first_error + row, first_error + column,
                          prior.covariance_ecef_m2(row, column));
    }
  }
  double squared_distance = 0;
  for (int axis = 0; axis < 3; ++axis) {
    squared_distance += aided.Update({{axis, 1}, {first_error + axis, 1}},
                                     prior.position_ecef_m[axis] - now_.origin_ecef_m[axis], 0);
  }
  const bool agrees =
      squared_distance >= 0 && squared_distance <= options_.prior_gate * variance_factor_;
  return agrees ? std::optional(aided) : std::nullopt;
}

/// The separation is twice the logarithm of the odds between the two best candidates. Each
/// ambiguity that is left out is another chance for a wrong one to look good, unless held integers
/// pin the position.
double AmbiguityFixer::Margin(const IntegerSolution& found, size_t left_out) const {
  const double best = found.best.squared_distance;
  const double scale =
      std::max(variance_factor_, best / static_cast<double>(found.best.values.size()));
  const int chances = IsPinned() ? 0 : std::min(static_cast<int>(left_out), options_.max_penalized);
  const double needed = options_.min_separation + options_.subset_penalty * chances;
  return (found.second.squared_distance - best) / (scale * needed);
}

NoFixReason AmbiguityFixer::Judge(const IntegerSolution& found, double margin) const {
  if (!FitsIntegers(found.best, options_.max_misfit)) return NoFixReason::kPhasesDisagree;
  const bool distinct =
      margin >= 1 && found.success_rate >= options_.min_success_rate &&
      found.second.squared_distance >= options_.min_ratio * found.best.squared_distance;
  return distinct ? NoFixReason::kNone : NoFixReason::kAmbiguous;
}

/// A prior may confirm integers that the data alone find likely, and no more. A wrong one would
/// otherwise promote whatever lies near it.
bool AmbiguityFixer::DataAllows(const Subset& subset, const IntegerCandidate& candidate) const {
  const Gaussian unaided = AmbiguitiesOf(floats_, subset);
  const std::optional<IntegerSolution> found = SearchIntegers(unaided, options_.max_search_steps);
  if (!found) return false;
  const double behind = SquaredDistance(unaided, candidate.values) - found->best.squared_distance;
  return found->success_rate * std::exp(-behind / 2) >= options_.min_data_support;
}

int AmbiguityFixer::FixedSatellites(const Subset& subset) const {
  std::vector<Satellite> satellites;
  const auto count = [&](const DoubleDifference& pair) {
    satellites.push_back(now_.signals[pair.signal].satellite);
    satellites.push_back(now_.signals[pair.reference].satellite);
  };
  for (const DoubleDifference& pair : pairs_.held) count(pair);
  for (const int index : subset) count(pairs_.open[index]);
  return EffectiveSatellites(satellites);
}

/// Conditions the position on the integers. It starts from `floats_`, which has no prior in it.
Fix AmbiguityFixer::Accept(const Subset& subset, const std::vector<double>& cycles) const {
  Fix fix{.integers = pairs_.held,
          .position = floats_,
          .squared_distance = held_distance_,
          .count = static_cast<int>(pairs_.held.size() + subset.size())};
  for (size_t index = 0; index < subset.size(); ++index) {
    fix.integers.push_back(pairs_.open[subset[index]]);
    fix.integers.back().cycles = cycles[index];
    fix.squared_distance += fix.position.Update({{kFirstOpenState + subset[index], 1}},
                                                cycles[index], kIntegerVariance);
  }
  if (FixedSatellites(subset) < options_.min_satellites) {
    fix.failure = NoFixReason::kTooFewPhases;
  } else if (fix.position.HeadCovariance().trace() > Square(options_.max_sigma_m)) {
    fix.failure = NoFixReason::kImprecise;
  }
  return fix;
}

AmbiguityFixer::Attempt AmbiguityFixer::Try(const Gaussian& floats, const Subset& subset,
                                            bool aided) const {
  Attempt attempt;
  // Among many, a few always lie near integers by chance.
  const auto share = static_cast<double>(pairs_.held.size() + subset.size()) /
                     static_cast<double>(pairs_.held.size() + pairs_.open.size());
  if (subset.empty() || share < options_.min_share ||
      FixedSatellites(subset) < options_.min_satellites) {
    attempt.fix.failure = NoFixReason::kTooFewPhases;
    return attempt;
  }
  attempt.found = SearchIntegers(AmbiguitiesOf(floats, subset), options_.max_search_steps);
  if (!attempt.found) {
    attempt.fix.failure = NoFixReason::kSearchFailed;
    return attempt;
  }
  const IntegerCandidate& best = attempt.found->best;
  const double margin = Margin(*attempt.found, pairs_.open.size() - subset.size());
  attempt.fix.failure = Judge(*attempt.found, margin);
  if (attempt.fix.failure == NoFixReason::kNone) {
    if (aided && !DataAllows(subset, best)) {
      attempt.fix.failure = NoFixReason::kAmbiguous;
    } else {
      attempt.fix = Accept(subset, best.values);
    }
  }
  attempt.fix.ratio =
      attempt.found->second.squared_distance / std::max(best.squared_distance, 1e-9);
  attempt.fix.margin = margin;
  attempt.fix.aided = aided;
  if (attempt.fix.failure == NoFixReason::kPhasesDisagree) {
    attempt.fix.squared_distance = best.squared_distance;
    attempt.fix.count = static_cast<int>(subset.size());
  }
  return attempt;
}

/// If the two best candidates differ in only a few ambiguities, those are the doubtful ones.
/// Otherwise the noisiest go.
AmbiguityFixer::Subset AmbiguityFixer::Shrink(const Subset& subset,
                                              const std::optional<IntegerSolution>& found) const {
  Subset agreed;
  for (size_t index = 0; found && index < subset.size(); ++index) {
    if (found->best.values[index] == found->second.values[index]) agreed.push_back(subset[index]);
  }
  if (3 * agreed.size() >= 2 * subset.size()) return agreed;
  return {subset.begin(), subset.end() - (std::ssize(subset) + 5) / 6};
}

Fix AmbiguityFixer::SearchSubsets(const Gaussian& floats, bool aided) const {
  Subset all(pairs_.open.size());
  std::iota(all.begin(), all.end(), 0);
  const Attempt whole = Try(floats, all, aided);
  // Fewer integers cannot make a position more precise.
  if (whole.fix.failure == NoFixReason::kNone || whole.fix.failure == NoFixReason::kImprecise ||
      whole.fix.failure == NoFixReason::kTooFewPhases) {
    return whole.fix;
  }

  Attempt attempt = whole;
  Subset subset = all;
  for (int tries = 1; tries < options_.max_subsets && !subset.empty(); ++tries) {
    subset = Shrink(subset, attempt.found);
    attempt = Try(floats, subset, aided);
    if (attempt.fix.failure == NoFixReason::kNone) return attempt.fix;
  }
  for (const System family : {System::kGlonass, System::kBeidou, System::kGalileo, System::kGps}) {
    subset = all;
    const size_t dropped = std::erase_if(subset, [&](int index) {
      return now_.signals[pairs_.open[index].signal].group.family == family;
    });
    if (dropped == 0 || options_.max_subsets == 1) continue;
    attempt = Try(floats, subset, aided);
    if (attempt.fix.failure == NoFixReason::kNone) return attempt.fix;
  }
  return whole.fix;
}

Fix AmbiguityFixer::Resolve(const std::optional<PositionPrior>& prior) const {
  Fix unaided = SearchSubsets(floats_, /*aided=*/false);
  if (unaided.failure == NoFixReason::kNone) {
    // A prior that disagrees cannot forbid a fix, or a lost filter would never be corrected. It
    // only asks for stronger proof.
    const bool doubtful = prior && !IsPinned() && unaided.margin < options_.dissent_factor &&
                          !WithPrior(unaided.position, *prior);
    return doubtful ? Fix{.failure = NoFixReason::kPriorDisagrees, .ratio = unaided.ratio}
                    : unaided;
  }

  unaided.contradicted =
      unaided.failure == NoFixReason::kPhasesDisagree && pairs_.open.size() >= pairs_.held.size();
  if (unaided.contradicted) return unaided;
  Fix held = Accept({}, {});
  if (held.failure == NoFixReason::kNone || pairs_.open.empty()) return held;

  if (const std::optional<Gaussian> narrowed = prior ? WithPrior(floats_, *prior) : std::nullopt) {
    Fix aided = SearchSubsets(*narrowed, /*aided=*/true);
    if (aided.failure == NoFixReason::kNone) return aided;
  }
  return unaided;
}

}  // namespace wayfix::gnss
