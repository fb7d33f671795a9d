#pragma once

#include <optional>
#include <vector>

#include "core/gnss/gaussian.h"

namespace wayfix::gnss {

struct IntegerCandidate {
  /// Whole numbers.
  std::vector<double> values;
  /// The squared distance from the float solution, in the metric of its covariance.
  double squared_distance = 0;
};

struct IntegerSolution {
  IntegerCandidate best;
  IntegerCandidate second;
  /// The chance that rounding one after the other finds the truth, if the covariance is right.
  /// It is a lower bound for the search.
  double success_rate = 0;
};

/// The two integer vectors closest to the mean of `floats`, by MLAMBDA (Chang, Yang and Zhou,
/// 2005). Nothing if the covariance is not positive definite, or after `max_steps` of search.
std::optional<IntegerSolution> SearchIntegers(const Gaussian& floats, int max_steps);

/// Whether the candidate's squared distance stays within `max_misfit` for each value.
bool FitsIntegers(const IntegerCandidate& candidate, double max_misfit);

/// The measure of IntegerCandidate::squared_distance, for any values.
double SquaredDistance(Gaussian floats, const std::vector<double>& values);

}  // namespace wayfix::gnss
