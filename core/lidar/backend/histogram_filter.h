#pragma once

#include <cmath>

#include "core/lidar/backend/ridges.h"
#include "core/lidar/backend/sweep_cell.h"

namespace wayfix {

/// The sums over the sweep's cells at one offset (Wan et al., equations 6 and 7).
struct OffsetCosts {
  float intensity;
  float altitude_m2;
  float overlap_cells;
};

/// The histogram filter of Wan et al., section IV-B, from the costs to the offset and its
/// covariance. Distributions are held as logarithms, since the likelihoods are far too sharp for a
/// float. Equation numbers are the paper's.
template <typename Team>
class HistogramFilter {
 public:
  /// The memory holds this many grids of floats. The first is the belief, as probabilities, and
  /// must be kept from sweep to sweep.
  static constexpr int kGrids = 8;

  WAYFIX_HOST_DEVICE HistogramFilter(Team team, int side, const HistogramSettings& settings,
                                     float* memory)
      : grid_(team, side),
        settings_(settings),
        belief_(memory),
        intensity_(memory + grid_.size()),
        altitude_(memory + 2 * grid_.size()),
        likelihood_(memory + 3 * grid_.size()),
        prediction_(memory + 4 * grid_.size()),
        posterior_(memory + 5 * grid_.size()),
        scratch_(memory + 6 * grid_.size()),
        shifts_(memory + 7 * grid_.size()) {}

  WAYFIX_HOST_DEVICE SearchResult Update(const OffsetCosts* costs, const BeliefMotion& motion) {
    SearchResult result = {};
    if (settings_.costs_only) return result;
    const float overlap =
        grid_.Highest([=](int index) { return costs[index].overlap_cells; }).value;
    // The costs are means, whose noise grows as cells get few.
    const float confidence = sqrtf(Lesser(1.0F, overlap / settings_.full_confidence_cells));
    const float sharpness = confidence * settings_.log_alpha / 2;
    // Each sum of intensities is divided by its own offset's overlap, or unmapped ground would win.
    // An offset that loses most of the overlap may fit by chance, and is given the worst cost.
    const float min_overlap = Greater(1.0F, overlap / 2);
    grid_.Fill(intensity_, [=](int index) {
      const float cells = costs[index].overlap_cells;
      return cells >= min_overlap ? costs[index].intensity / cells : -1;
    });
    grid_.Fill(altitude_, [=](int index) {
      return costs[index].overlap_cells >= min_overlap ? costs[index].altitude_m2 / overlap : -1;
    });
    const float intensity_contrast = CueLikelihood(sharpness, kIntensityFloor, intensity_);
    const float altitude_contrast =
        CueLikelihood(sharpness * settings_.lambda, kAltitudeFloorM2, altitude_);

    const Ridges<Team> ridges(grid_, intensity_, altitude_);
    const float intensity_spread = SoftenAndMeasure(ridges, intensity_);
    const float altitude_spread = SoftenAndMeasure(ridges, altitude_);
    // Equation 10.
    result.gamma = settings_.adaptive_weight
                       ? altitude_spread / (altitude_spread + intensity_spread)
                       : settings_.fixed_gamma;
    Blend(ridges, result.gamma);
    Predict(motion);
    result.kappa = settings_.temper ? Divergence() : 1;
    Combine(result.kappa);

    const int peak = ChoosePeak();
    result.peak_east = grid_.East(peak);
    result.peak_north = grid_.North(peak);

    result.overlap_cells = costs[peak].overlap_cells;
    result.contrast = Greater(result.gamma > 0 ? intensity_contrast : 0,
                              result.gamma < 1 ? altitude_contrast : 0);
    result.misfit = Misfit(costs[peak]);
    Estimate(ridges, peak, result);
    return result;
  }

 private:
  /// Mean costs that are the noise of sensor and map, and tell nothing of the place.
  static constexpr float kIntensityFloor = 0.1F;
  static constexpr float kAltitudeFloorM2 = 0.07F * 0.07F;

  WAYFIX_HOST_DEVICE float Misfit(const OffsetCosts& costs) const {
    const float cells = Greater(1.0F, costs.overlap_cells);
    const float intensity = logf(costs.intensity / cells + kIntensityFloor);
    const float altitude = logf(costs.altitude_m2 / cells + kAltitudeFloorM2);
    return expf((intensity + settings_.lambda * altitude) / (1 + settings_.lambda));
  }

  /// Equation 8, from mean costs in which a negative one stands for the worst. Returns the cue's
  /// contrast.
  WAYFIX_HOST_DEVICE float CueLikelihood(float sharpness, float cost_floor, float* logs) const {
    const float worst = Greater(0.0F, grid_.Highest([=](int index) { return logs[index]; }).value);
    grid_.Fill(logs, [=](int index) { return logs[index] < 0 ? worst : logs[index]; });
    const float least = -grid_.Highest([=](int index) { return -logs[index]; }).value;
    const float mean = grid_.Sum([=](int index) { return logs[index]; }) / grid_.size();

    const float scale = sharpness / (settings_.normalize_costs ? least + cost_floor : 1);
    grid_.Fill(logs, [=](int index) { return scale * (least - logs[index]); });
    return (mean - least) / (mean + cost_floor);
  }

  /// Fills `likelihood_` and `shifts_`.
  WAYFIX_HOST_DEVICE void TakeLikelihood(const Ridges<Team>& ridges, const float* logs) const {
    if (settings_.interpolate_ridges) return ridges.Lift(logs, scratch_, likelihood_, shifts_);
    grid_.Fill(likelihood_, [=](int index) { return logs[index]; });
    grid_.Fill(shifts_, [](int /*index*/) { return NAN; });
  }

  /// Of a distribution to the power beta.
  WAYFIX_HOST_DEVICE Moments MomentsOf(const Ridges<Team>& ridges, const float* logs,
                                       Place point) const {
    const float top = grid_.Highest([=](int index) { return logs[index]; }).value;
    return grid_.MomentsAbout(
        point, [&](int index) { return ridges.PlaceOf(index, shifts_); },
        [&](int index) { return ExpOrZero(settings_.beta * (logs[index] - top)); });
  }

  /// Softens a cue whose crest is rough, and returns equation 9: the product of its variances along
  /// the two axes. On ridges those are the principal axes, or a road's bearing would change it.
  WAYFIX_HOST_DEVICE float SoftenAndMeasure(const Ridges<Team>& ridges, float* logs) const {
    constexpr float kCellVariance = 1.0F / 12;  // Keeps two sharp cues from giving 0 / 0.
    TakeLikelihood(ridges, logs);
    if (settings_.interpolate_ridges) {
      ridges.TraceCrest(likelihood_, scratch_);
      const float scale = 1 / (1 + ridges.Roughness(scratch_) / settings_.halving_roughness);
      grid_.Fill(logs, [=](int index) { return scale * logs[index]; });
      grid_.Fill(likelihood_, [&](int index) { return scale * likelihood_[index]; });
    }
    const Moments moments = MomentsOf(ridges, likelihood_, {});
    const Spread about_centre = moments.SpreadAboutPoint();
    const float covariance = about_centre.east_north - moments.MeanEast() * moments.MeanNorth();
    return (about_centre.east_east - Square(moments.MeanEast()) + kCellVariance) *
               (about_centre.north_north - Square(moments.MeanNorth()) + kCellVariance) -
           (settings_.interpolate_ridges ? Square(covariance) : 0);
  }

  /// Equation 5.
  WAYFIX_HOST_DEVICE float Blended(float gamma, int index) const {
    return gamma * intensity_[index] + (1 - gamma) * altitude_[index];
  }

  WAYFIX_HOST_DEVICE void Blend(const Ridges<Team>& ridges, float gamma) const {
    grid_.Fill(likelihood_, [&](int index) { return Blended(gamma, index); });
    TakeLikelihood(ridges, likelihood_);
    grid_.Normalize(likelihood_);
  }

  /// Moves and blurs `source` along one axis, whose neighbours are `stride` entries apart.
  WAYFIX_HOST_DEVICE void Blur(const float* source, int stride, float shift, float sigma,
                               float* target) const {
    // The posterior's grid is free here, and has room for a weight per distance.
    float* const weights = posterior_;
    const int last = grid_.side() - 1;
    grid_.Fill(weights, [=](int index) {
      return ExpOrZero(-0.5F * Square((static_cast<float>(index - last) - shift) / sigma));
    });
    const float reach = 6 * sigma;
    const int least_distance = FloorToInt(Bounded<float>(shift - reach, -last, last));
    const int most_distance = FloorToInt(Bounded<float>(shift + reach + 1, -last, last));
    grid_.Fill(target, [=](int index) {
      const int place = index / stride % (last + 1);
      float sum = 0;
      for (int distance = Greater(least_distance, place - last);
           distance <= Lesser(most_distance, place); ++distance) {
        sum += weights[distance + last] * source[index - distance * stride];
      }
      return sum;
    });
  }

  /// Equation 3. A uniform floor leaves room for the vehicle not being where it was believed.
  WAYFIX_HOST_DEVICE void Predict(const BeliefMotion& motion) const {
    constexpr float kFloor = 1e-6F;
    if (motion.valid) {
      Blur(belief_, 1, motion.shift_east, motion.sigma, scratch_);
      Blur(scratch_, grid_.side(), motion.shift_north, motion.sigma, prediction_);
    }
    grid_.Fill(prediction_,
               [&](int index) { return motion.valid ? logf(prediction_[index] + kFloor) : 0; });
    grid_.Normalize(prediction_);
  }

  /// The Kullback-Leibler divergence. Under 1 it would sharpen the prediction, and 0 would divide.
  WAYFIX_HOST_DEVICE float Divergence() const {
    const float divergence = grid_.Sum([&](int index) {
      return ExpOrZero(likelihood_[index]) * (likelihood_[index] - prediction_[index]);
    });
    return Bounded(divergence, 1.0F, settings_.max_kappa);
  }

  /// Equation 4.
  WAYFIX_HOST_DEVICE void Combine(float kappa) const {
    grid_.Fill(posterior_,
               [&](int index) { return likelihood_[index] + prediction_[index] / kappa; });
    grid_.Normalize(posterior_);
    grid_.Fill(belief_, [&](int index) { return ExpOrZero(posterior_[index]); });
  }

  WAYFIX_HOST_DEVICE bool IsSummit(int index) const {
    const int radius = grid_.radius();
    const int east = grid_.East(index);
    const int north = grid_.North(index);
    for (int y = Greater(north - 1, -radius); y <= Lesser(north + 1, radius); ++y) {
      for (int x = Greater(east - 1, -radius); x <= Lesser(east + 1, radius); ++x) {
        if (posterior_[(y + radius) * grid_.side() + x + radius] > posterior_[index]) return false;
      }
    }
    return true;
  }

  /// Section IV-B 3: the second peak wins if it is nearly as high and closer to the centre.
  WAYFIX_HOST_DEVICE int ChoosePeak() const {
    const Peak best = grid_.Highest([&](int index) { return posterior_[index]; });
    const float needed = best.value + logf(settings_.second_peak_ratio);
    const Peak second = grid_.Highest([&](int index) {
      const bool rival =
          posterior_[index] > needed && grid_.Apart(index, best.index) > 1 && IsSummit(index);
      return rival ? posterior_[index] : -INFINITY;
    });
    const auto distance = [&](int index) {
      return Square(grid_.East(index)) + Square(grid_.North(index));
    };
    const bool closer = second.index >= 0 && distance(second.index) < distance(best.index);
    return closer ? second.index : best.index;
  }

  /// The power in equation 11. Under weights much narrower than a cell, the mean would snap to one.
  WAYFIX_HOST_DEVICE float CrestPower(const Ridges<Team>& ridges, int peak) const {
    constexpr float kGreatestFall = 0.8F;
    const auto crest_beside = [&](int step) {
      const Peak highest = grid_.Highest([&](int index) {
        const bool next = ridges.Along(index) == ridges.Along(peak) + step;
        return next && grid_.Apart(index, peak) == 1 ? posterior_[index] : -INFINITY;
      });
      return highest.index >= 0 ? highest.value : posterior_[peak];
    };
    const float fall = posterior_[peak] - (crest_beside(-1) + crest_beside(1)) / 2;
    return fall * settings_.beta > kGreatestFall ? kGreatestFall / fall : settings_.beta;
  }

  /// Equations 11 and 12. The posterior holds earlier sweeps and the INS's motion, which the Kalman
  /// filter has already counted, so by default the covariance is the likelihood's.
  WAYFIX_HOST_DEVICE void Estimate(const Ridges<Team>& ridges, int peak,
                                   SearchResult& result) const {
    const bool on_crest = Ridges<Team>::IsSummit(shifts_[peak]);
    const float power = on_crest ? CrestPower(ridges, peak) : settings_.beta;
    const Moments near_peak = grid_.MomentsAbout(
        {}, [&](int index) { return ridges.PlaceOf(index, shifts_); },
        [&](int index) {
          const bool counts = grid_.Apart(index, peak) <= settings_.peak_radius &&
                              (!on_crest || Ridges<Team>::IsSummit(shifts_[index]));
          return counts ? ExpOrZero(power * (posterior_[index] - posterior_[peak])) : 0;
        });
    result.east = near_peak.MeanEast();
    result.north = near_peak.MeanNorth();

    float* const logs = settings_.covariance_from_posterior ? posterior_ : likelihood_;
    if (settings_.interpolate_ridges) JudgeCrest(ridges, peak, logs, result);
    result.spread = MomentsOf(ridges, logs, {result.east, result.north}).SpreadAboutPoint();
  }

  /// Noise alone gives a crest a highest point. Unless the crest falls well on both sides of the
  /// peak, its top is levelled, so that the spread runs along the ridge.
  WAYFIX_HOST_DEVICE void JudgeCrest(const Ridges<Team>& ridges, int peak, float* logs,
                                     SearchResult& result) const {
    float* const crest = scratch_;
    float* const inside = prediction_;  // Its work is done.
    ridges.TraceCrest(logs, crest);
    ridges.MarkLinesInside([&](int index) { return Blended(result.gamma, index); }, inside);
    float* const slack = intensity_;  // So is this grid's, now.
    ridges.MeasureSlack(logs, shifts_, slack);
    const int peak_line = ridges.Line(peak);
    result.ridge_at_side = inside[peak_line] == 0;
    result.prominence = ridges.Prominence(crest, inside, slack, peak_line);
    result.blind_along_ridge = result.prominence < settings_.min_prominence;
    if (!result.blind_along_ridge) return;
    grid_.Fill(logs, [&](int index) {
      const int line = ridges.Line(index);
      const float fall = inside[line] != 0 ? crest[peak_line] - crest[line] : 0;
      return logs[index] + Lesser(fall, 2 * settings_.min_prominence);
    });
  }

  OffsetGrid<Team> grid_;
  HistogramSettings settings_;
  float* belief_;
  float* intensity_;
  float* altitude_;
  float* likelihood_;
  float* prediction_;
  float* posterior_;
  float* scratch_;
  float* shifts_;  ///< As Ridges::Lift() gives them.
};

/// Stores the search's result, and starts the refinement from it.
WAYFIX_HOST_DEVICE inline void AdoptSearch(const SearchResult& search, Registration& registration) {
  registration.search = search;
  registration.correction.east_m = search.east * kCellSizeM;
  registration.correction.north_m = search.north * kCellSizeM;
}

}  // namespace wayfix
