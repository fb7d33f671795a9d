#include "core/mapping/survey/track.h"

#include <algorithm>
#include <utility>

#include "core/base/error.h"
#include "core/base/quantile.h"

namespace wayfix::survey {
namespace {

/// Those of the track's time, but for any that a receiver gave from another part of the world.
std::vector<Fix> FixesOf(const Track& track, std::vector<Fix> fixes) {
  constexpr double kFurthestM = 200'000;
  std::erase_if(fixes, [&](const Fix& fix) {
    return fix.time < track.steps.front().time || fix.time > track.steps.back().time;
  });
  if (fixes.empty()) return fixes;
  Eigen::Vector3d middle_m;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> lengths_m(fixes.size());
    std::ranges::transform(fixes, lengths_m.begin(),
                           [axis](const Fix& fix) { return ToEcef(fix.position)[axis]; });
    middle_m[axis] = MedianOf(std::move(lengths_m));
  }
  std::erase_if(
      fixes, [&](const Fix& fix) { return (ToEcef(fix.position) - middle_m).norm() > kFurthestM; });
  return fixes;
}

/// Those up to a step beyond the track's ends, which is as far as its motion is carried on.
std::vector<Time> TimesAlong(const Track& track, std::vector<Time> times) {
  const std::vector<OdometryStep>& steps = track.steps;
  const Duration mean_step = (steps.back().time - steps.front().time) / (std::ssize(steps) - 1);
  std::erase_if(times, [&](Time time) {
    return time < steps.front().time - mean_step || time > steps.back().time + mean_step;
  });
  return times;
}

}  // namespace

std::vector<Track> SplitAtGaps(Track whole, uint64_t sweeps) {
  std::vector<Track> parts;
  size_t key = 0;
  for (size_t step = 0; step < whole.steps.size(); ++step) {
    if (step == 0 || whole.steps[step].weakness == Weakness::kGap) {
      parts.push_back({.log = whole.log,
                       .has_imu = whole.has_imu,
                       .given_is_local = whole.given_is_local,
                       .antenna_m = whole.antenna_m});
    }
    Track& part = parts.back();
    if (whole.keys[key].step == step) {
      part.keys.emplace_back(std::move(whole.keys[key])).step = part.steps.size();
      part.given.push_back(whole.given[key++]);
    }
    part.steps.push_back(whole.steps[step]);
    part.sweep_numbers.push_back(whole.sweep_numbers[step]);
  }
  std::erase_if(parts, [](const Track& part) { return part.steps.size() < 2; });
  if (parts.empty())
    throw Error("{}: a survey needs two sweeps that are well formed and in order of time",
                whole.log);
  parts.front().sweeps_left_out = sweeps;
  for (Track& part : parts) {
    part.fixes = FixesOf(part, whole.fixes);
    part.further_times = TimesAlong(part, whole.further_times);
    uint64_t& left_out = parts.front().sweeps_left_out;
    left_out -= std::min<uint64_t>(left_out, part.steps.size() + part.further_times.size());
  }
  return parts;
}

}  // namespace wayfix::survey
