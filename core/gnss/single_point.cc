#include "core/gnss/single_point.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "core/base/quantile.h"
#include "core/geo/angle.h"
#include "core/gnss/atmosphere.h"
#include "core/gnss/gaussian.h"

namespace wayfix::gnss {
namespace {

/// So wide that it does not pull, and so narrow that doubles can still subtract from it.
constexpr double kUnknownRangeM = 1e5;
constexpr int kFirstClockState = 3;

/// One Gauss-Newton step. The states are corrections to the position, and the clocks.
struct CodeStep {
  Gaussian estimate = UnknownVector(kUnknownRangeM);
  Fit fit;
  /// What was taken off every measurement to keep the clock states small.
  double common_clock_m = 0;

  int Redundancy() const { return fit.kept - estimate.size(); }
};

/// Until `settled`, the site may be anywhere: elevations mean nothing, nor do large residuals.
CodeStep StepCodes(GpsTime time, const Sky& sky, const Klobuchar& ionosphere, const Site& site,
                   bool settled, const RtkOptions& options) {
  const RtkNoiseOptions& noise = options.noise;
  CodeStep step;
  std::array<int, kSystemCount> clocks{};
  std::vector<Measurement> codes;
  std::vector<double> values;
  for (const Sighting& sighting : sky.sightings) {
    const Signal& signal = sighting.signals[0];
    const LineOfSight line = site.LookAt(sighting.state);
    if (settled && line.elevation_rad < Radians(options.elevation_mask_deg)) continue;
    Measurement code{Combination::Along(line.gradient), signal.pseudorange_m - line.expected_m,
                     Square(noise.single_point_m)};
    if (settled) {
      const double delay_m =
          Square(sighting.WavelengthM(signal.code.band) * kL1FrequencyHz / kLightSpeedMps) *
          IonosphereDelayM(ionosphere, time, site.place(), line.azimuth_rad, line.elevation_rad);
      code.value -= delay_m;
      // The model removes about half of the true delay.
      code.variance +=
          Square(delay_m / 2) + (Square(noise.code_m) + Square(noise.code_multipath_m)) *
                                    NoiseScale(signal, line.elevation_rad, noise);
    }
    int& clock = clocks[static_cast<size_t>(FamilyOf(sighting.satellite.system))];
    if (clock == 0) clock = step.estimate.Add(0, Square(kUnknownRangeM));
    code.row.Add(clock, 1);
    codes.push_back(code);
    values.push_back(code.value);
  }
  if (codes.empty()) return step;
  step.common_clock_m = MedianOf(values);
  for (Measurement& code : codes) code.value -= step.common_clock_m;
  step.fit = FitRobustly(step.estimate, codes,
                         settled ? options.outlier_gate : std::numeric_limits<double>::infinity());
  return step;
}

std::optional<Velocity> SolveVelocity(const Sky& sky, const Site& site, const RtkOptions& options) {
  constexpr double kUnknownSpeedMps = 1e3;
  constexpr double kUnknownDriftMps = 1e4;
  Gaussian estimate = UnknownVector(kUnknownSpeedMps);
  const int drift = estimate.Add(0, Square(kUnknownDriftMps));
  std::vector<Measurement> rates;
  for (const Sighting& sighting : sky.sightings) {
    const Signal& signal = sighting.signals[0];
    const SatelliteState& state = sighting.state;
    const LineOfSight line = site.LookAt(state);
    if (signal.doppler_hz == 0 || line.elevation_rad < Radians(options.elevation_mask_deg)) {
      continue;
    }
    const double expected_mps =
        line.direction_ecef.dot(state.velocity_ecef_mps) - kLightSpeedMps * state.clock_drift_sps;
    rates.push_back({Combination::Along(-line.direction_ecef).Add(drift, 1),
                     -signal.doppler_hz * sighting.WavelengthM(signal.code.band) - expected_mps,
                     Square(options.noise.doppler_mps) *
                         NoiseScale(signal, line.elevation_rad, options.noise)});
  }
  const Fit fit = FitRobustly(estimate, rates, options.outlier_gate);
  const int redundancy = fit.kept - estimate.size();
  if (redundancy < 1 || fit.rejected > redundancy) return std::nullopt;
  return Velocity{estimate.HeadMean(),
                  VarianceFactor(fit.squared_residuals, redundancy, options.min_variance_factor) *
                      estimate.HeadCovariance()};
}

}  // namespace

RtkSolution SolveSinglePoint(GpsTime time, const Sky& sky,
                             const std::optional<Klobuchar>& ionosphere,
                             const Eigen::Vector3d& start_ecef_m, const RtkOptions& options) {
  constexpr int kMaxIterations = 12;
  // After a step this short the curvature of the ranges leaves under a millimetre.
  constexpr double kConvergedM = 100;
  // From here on elevations hold. One code that is a millisecond off moves a solution less far.
  constexpr double kSettledM = 3e4;
  constexpr double kMaxHeightM = 1e5;
  constexpr double kMaxClockM = kLightSpeedMps;

  RtkSolution solution{.time = time, .reason = NoFixReason::kCodesDisagree};
  Eigen::Vector3d position_m = start_ecef_m;
  bool settled = false;
  for (int iteration = 0; iteration < kMaxIterations && position_m.allFinite(); ++iteration) {
    const Site site(position_m);
    const CodeStep step =
        StepCodes(time, sky, ionosphere.value_or(Klobuchar{}), site, settled, options);
    if (step.Redundancy() < 0 || step.fit.kept == 0) {
      const bool unknown = sky.without_ephemeris > std::ssize(sky.sightings);
      solution.reason = unknown ? NoFixReason::kNoEphemerides : NoFixReason::kTooFewSatellites;
      return solution;
    }
    const double step_m = step.estimate.HeadMean().norm();
    position_m += step.estimate.HeadMean();
    if (!settled || !(step_m < kConvergedM)) {
      settled = settled || step_m < kSettledM;
      continue;
    }

    // What remains after outliers must still check itself.
    const bool unchecked = step.fit.rejected > 0 && step.Redundancy() == 0;
    const double clock_m = step.common_clock_m + step.estimate.mean(kFirstClockState);
    const bool on_earth =
        std::abs(site.place().height_m) < kMaxHeightM && std::abs(clock_m) < kMaxClockM;
    if (unchecked || !on_earth) return solution;
    solution.time -= FromSeconds(clock_m / kLightSpeedMps);
    solution.quality = Quality::kSingle;
    solution.reason = NoFixReason::kNone;
    solution.position_ecef_m = position_m;
    solution.covariance_ecef_m2 =
        VarianceFactor(step.fit.squared_residuals, step.Redundancy(), options.min_variance_factor) *
        step.estimate.HeadCovariance();
    solution.velocity = SolveVelocity(sky, Site(position_m), options);
    solution.satellites = step.fit.kept;
    solution.outliers = step.fit.rejected;
    return solution;
  }
  return solution;
}

}  // namespace wayfix::gnss
