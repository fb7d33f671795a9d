#include "tools/check/lidar_survey.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace wayfix::check {

namespace {

/// In their order, and with the first among them.
v1::Sweep SomePointsOf(const v1::Sweep& sweep) {
  constexpr double kWantedPoints = 40'000;
  v1::Sweep some;
  some.set_time_ns(sweep.time_ns());
  // A fixed stride could fall in step with the lasers.
  const double share = kWantedPoints / sweep.x_m_size();
  for (int i = 0; i < sweep.x_m_size(); ++i) {
    if (std::fmod(i * std::numbers::phi, 1) > share) continue;
    some.add_x_m(sweep.x_m(i));
    some.add_y_m(sweep.y_m(i));
    some.add_z_m(sweep.z_m(i));
    some.add_intensity(sweep.intensity().empty() ? 0 : sweep.intensity(i));
  }
  return some;
}

}  // namespace

bool LidarSurveyor::Add(const v1::Sweep& sweep) {
  const int size = sweep.x_m_size();
  const auto is_whole_or_absent = [size](int length) { return length == size || length == 0; };
  if (sweep.y_m_size() != size || sweep.z_m_size() != size ||
      !is_whole_or_absent(sweep.intensity_size()) ||
      !is_whole_or_absent(sweep.time_offset_s_size())) {
    return false;
  }
  // A LiDAR that is spinning up may send only NaN.
  if (std::ranges::none_of(sweep.x_m(), [](float x_m) { return std::isfinite(x_m); })) return true;
  ++survey_.sweeps;
  if (sweep.time_offset_s().empty()) ++survey_.without_times;
  AddPointValues(sweep);
  FollowMotion(sweep);
  return true;
}

void LidarSurveyor::AddPointValues(const v1::Sweep& sweep) {
  constexpr int kSamples = 2000;
  // Fewer points can well share one intensity.
  constexpr size_t kMinSamples = 100;
  std::vector<double> intensities;
  bool has_points = false;
  bool wild_times = false;
  for (int i = 0; i < sweep.x_m_size(); i += 1 + sweep.x_m_size() / kSamples) {
    if (!std::isfinite(sweep.x_m(i))) continue;
    has_points = true;
    if (!sweep.time_offset_s().empty() && std::abs(sweep.time_offset_s(i)) > 1) wild_times = true;
    if (!sweep.intensity().empty() && std::isfinite(sweep.intensity(i))) {
      intensities.push_back(sweep.intensity(i));
    }
  }
  if (wild_times) ++survey_.with_wild_times;
  if (intensities.empty() && has_points) ++survey_.without_intensity;
  if (intensities.size() < kMinSamples) return;
  const auto [darkest, brightest] = std::ranges::minmax(intensities);
  if (darkest == brightest) {
    ++survey_.with_even_intensity;
  } else {
    survey_.bright_intensities.Add(Quantile(intensities, 0.99));
  }
}

void LidarSurveyor::FollowMotion(const v1::Sweep& sweep) {
  // Two or three minutes of driving. Only a part of a long standstill is spent on it.
  constexpr int kMaxExamined = 1800;
  constexpr int kStandingStepsInARow = 40;
  constexpr int kSkippedAtRest = 30;
  constexpr double kStandingMps = 0.1;
  constexpr double kSkewingMps = 3;
  constexpr int kSweepsPerRoadFit = 5;
  if (examined_ >= kMaxExamined) {
    survey_.steps_cut_short = true;
    return;
  }
  if (sweeps_to_skip_ > 0) {
    --sweeps_to_skip_;
    return;
  }

  Patches patches(sweep);
  if (examined_ < kSweepsPerRoadFit || examined_ % kSweepsPerRoadFit == 0) {
    const std::vector<Plane> planes = FindRoadPlanes(patches);
    survey_.roads.Add(planes);
    ++survey_.views;
    for (const TimedPoint& point : patches.points()) {
      survey_.view_sum += point.position_m.normalized() / patches.points().size();
    }
    if (!planes.empty()) road_ = planes.front();
  }
  ++examined_;
  std::optional<LidarStep> step;
  if (previous_ && road_) step = EstimateStep(*previous_, patches, *road_, last_step_);
  previous_ = std::move(patches);
  last_step_ = step.value_or(LidarStep());
  if (!step) return;

  survey_.steps.push_back(*step);
  if (sweep.time_offset_s().empty() && step->has_velocity &&
      step->velocity_mps.norm() > kSkewingMps) {
    survey_.untimed.Add({std::make_shared<v1::Sweep>(SomePointsOf(sweep)), *step});
  }
  const bool stands = step->has_velocity && step->velocity_mps.norm() < kStandingMps;
  standing_steps_ = stands ? standing_steps_ + 1 : 0;
  if (standing_steps_ >= kStandingStepsInARow) {
    sweeps_to_skip_ = kSkippedAtRest;
    previous_.reset();
  }
}

}  // namespace wayfix::check
