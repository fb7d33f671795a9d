#pragma once

#include <optional>
#include <vector>

#include "core/gnss/double_difference.h"
#include "core/gnss/integer_search.h"

namespace wayfix::gnss {

struct Fix {
  /// kNone if the position is fixed.
  NoFixReason failure = NoFixReason::kNone;
  /// Those that were held already, and those that this epoch's search found. They may be sure
  /// although they are too few for a fixed position.
  std::vector<DoubleDifference> integers;
  /// The correction to the differences' origin, given the integers.
  Gaussian position;
  /// What the integers add to the squared residuals, and how many they are.
  double squared_distance = 0;
  int count = 0;
  double ratio = 0;
  /// The separation of the two best candidates over what a fix needs.
  double margin = 0;
  bool aided = false;
  /// Whether most ambiguities lie near no integers at all, which tells against the filter's past.
  bool contradicted = false;
};

/// Turns one epoch's float ambiguities into double differences, and fixes as many as are sure.
class AmbiguityFixer {
 public:
  /// Keeps references to `now` and `options`.
  AmbiguityFixer(const Differences& now, const FloatFilter& filter, const RtkOptions& options);

  /// Tries the data alone, and then with the prior.
  Fix Resolve(const std::optional<PositionPrior>& prior) const;

 private:
  /// Places among the open pairs.
  using Subset = std::vector<int>;

  struct Attempt {
    Fix fix;
    std::optional<IntegerSolution> found;
  };

  std::optional<Gaussian> WithPrior(Gaussian aided, const PositionPrior& prior) const;
  Fix SearchSubsets(const Gaussian& floats, bool aided) const;
  Attempt Try(const Gaussian& floats, const Subset& subset, bool aided) const;
  double Margin(const IntegerSolution& found, size_t left_out) const;
  NoFixReason Judge(const IntegerSolution& found, double margin) const;
  bool IsPinned() const { return FixedSatellites({}) >= options_.min_satellites; }
  bool DataAllows(const Subset& subset, const IntegerCandidate& candidate) const;
  Subset Shrink(const Subset& subset, const std::optional<IntegerSolution>& found) const;
  int FixedSatellites(const Subset& subset) const;
  Fix Accept(const Subset& subset, const std::vector<double>& cycles) const;

  const Differences& now_;
  const RtkFixOptions& options_;
  double variance_factor_;
  DoubleDifferences pairs_;
  Gaussian floats_;  // The position, then the open pairs, given the held ones.
  double held_distance_ = 0;
};

}  // namespace wayfix::gnss
