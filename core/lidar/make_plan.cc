#include "core/lidar/make_plan.h"

#include <algorithm>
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
  // The relief means nothing until the height is about right.
  if (options.fit_altitude) {
    steps.assign(2, StepAt(window::kLevels - 1, options));
    for (AlignmentStep& step : steps) step.fit_horizontal = false;
  }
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
  const double relief_step_m = search.max_relief_m / (Texel::kTopRelief - Texel::kLevelRelief);
  const double same_surface_steps =
      std::min<double>(search.same_surface_m / relief_step_m, Texel::kTopRelief);
  return {
      .heading_steps = HeadingSteps(options.alignment),
      .search = {.side = search.window_cells,
                 .intensity_variance_floor =
                     static_cast<float>(Square(search.intensity_sigma_floor)),
                 .max_intensity_cost = static_cast<float>(search.max_intensity_cost),
                 .relief_step_m = static_cast<float>(relief_step_m),
                 .same_surface_steps2 = static_cast<int>(std::lround(Square(same_surface_steps)))},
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
                    .interpolate_ridges = histogram.interpolate_ridges,
                    .halving_roughness = static_cast<float>(histogram.halving_roughness),
                    .min_prominence = static_cast<float>(histogram.min_prominence)},
      .refinement_steps = RefinementSteps(options.alignment),
      .structure = {.steps = options.alignment.refine ? options.alignment.structure_steps : 0,
                    .image_weight = static_cast<float>(options.alignment.image_weight),
                    .fit_altitude = options.alignment.fit_altitude}};
}

}  // namespace wayfix
