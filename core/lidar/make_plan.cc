#include "wayfix/lidar/make_plan.h"

#include <cmath>

namespace wayfix {
namespace {

AlignmentStep StepAt(int level, const AlignmentOptions& options) {
  constexpr double kSigmaGrowthPerLevel = 1.5;
  return {.level = level,
          .coarse = level > 0,
          .fit_horizontal = true,
          .fit_altitude = options.fit_altitude,
          .fit_gain = options.fit_gain,
          .robust = true,
          .altitude_sigma_m =
              static_cast<float>(options.altitude_sigma_m * std::pow(kSigmaGrowthPerLevel, level)),
          .step_gain = static_cast<float>(options.step_gain)};
}

/// With the heading off these steps still fit the height, the tilt and the gain for the search.
std::vector<AlignmentStep> HeadingSteps(const AlignmentOptions& options) {
  std::vector<AlignmentStep> steps;
  for (int level = window::kLevels - 1; level > 0; --level) {
    AlignmentStep step = StepAt(level, options);
    step.fit_horizontal = options.heading != AlignmentOptions::Heading::kOff;
    step.robust = options.heading == AlignmentOptions::Heading::kRobust;
    if (step.fit_horizontal || step.fit_altitude || step.fit_gain) {
      steps.insert(steps.end(), options.heading_steps_per_level, step);
    }
  }
  return steps;
}

std::vector<AlignmentStep> RefinementSteps(const AlignmentOptions& options) {
  if (!options.refine) return {};
  std::vector<AlignmentStep> steps(options.refinement_steps + 1, StepAt(0, options));
  steps.front() = StepAt(1, options);
  return steps;
}

}  // namespace

Plan MakePlan(const MatcherOptions& options) {
  const SearchOptions& search = options.search;
  const HistogramOptions& histogram = options.histogram;
  return {
      .heading_steps = HeadingSteps(options.alignment),
      .search = {.side = search.window_cells,
                 .intensity_variance_floor =
                     static_cast<float>(Square(search.intensity_sigma_floor)),
                 .max_intensity_cost = static_cast<float>(search.max_intensity_cost),
                 .max_altitude_difference_cm =
                     static_cast<int>(std::lround(100 * search.max_altitude_difference_m))},
      .histogram = {.log_alpha = static_cast<float>(histogram.log_alpha),
                    .lambda = static_cast<float>(histogram.lambda),
                    .beta = static_cast<float>(histogram.beta),
                    .normalize_costs = histogram.normalize_costs,
                    .full_confidence_cells = static_cast<float>(histogram.full_confidence_cells),
                    .adaptive_weight = histogram.adaptive_weight,
                    .fixed_gamma = static_cast<float>(histogram.intensity_weight),
                    .temper = histogram.temper,
                    .max_kappa = static_cast<float>(histogram.max_kappa),
                    .second_peak_ratio = static_cast<float>(histogram.second_peak_ratio),
                    .peak_radius = histogram.peak_radius_cells,
                    .covariance_from_posterior = histogram.covariance_from_posterior,
                    .interpolate_ridges = histogram.interpolate_ridges},
      .refinement_steps = RefinementSteps(options.alignment)};
}

}  // namespace wayfix
