#include "benchmarks/core/fusion/trial.h"

#include <algorithm>
#include <memory>

#include "benchmarks/core/fusion/scene_map.h"
#include "core/fusion/lidar_input.h"
#include "core/fusion/localizer.h"
#include "core/geo/convert.h"
#include "core/geo/rotation.h"
#include "core/lidar/matcher.h"
#include "core/lidar/simd/cpu_backend.h"
#include "tools/eval/run_format.h"

namespace wayfix::benchmarks {
namespace {

eval::TrajectoryRow ToRow(const v1::Estimate& estimate) {
  eval::TrajectoryRow row{FromUnixNanoseconds(estimate.time_ns()),
                          eval::kStatusNames[estimate.status()]};
  if (estimate.status() == v1::Estimate::STARTING) return row;
  row.position = FromProto(estimate.position());
  row.heading_rad = ToAttitude(FromProto(estimate.q_enu_body())).heading_rad;
  row.sigma_east_m = std::sqrt(estimate.pose_covariance(0));
  row.sigma_north_m = std::sqrt(estimate.pose_covariance(7));
  row.correlation_east_north = estimate.pose_covariance(1) / (row.sigma_east_m * row.sigma_north_m);
  row.horizontal_bound_m = estimate.horizontal_bound_m();
  return row;
}

std::optional<InitialState> StartOf(const Method& method, const sim::Drive& drive) {
  if (!method.given_start) return std::nullopt;
  const TimedPose first = FromProto(drive.Reference(drive.start_ns()));
  return InitialState{first.time, first.pose, Eigen::Vector3d::Zero()};
}

class Runner {
 public:
  Runner(const Method& method, const sim::Drive& drive, const sim::Stretch& tunnel,
         const SceneMap& map)
      : method_(method),
        drive_(drive),
        tunnel_(tunnel),
        matcher_(method.configuration.lidar, ToLidarRig(drive.Header().rig()).value(), map.Open(),
                 [](const Plan& plan) { return MakeCpuBackend(plan); }),
        localizer_(method.configuration.fusion, drive.Header().rig(),
                   method.lidar ? &matcher_ : nullptr, StartOf(method, drive),
                   method.configuration.rtk) {
    localizer_.SetRoughPosition(
        Displace(FromProto(drive.Reference(drive.start_ns()).position()), {6, -8, 0}));
  }

  void Push(const v1::Frame& frame) {
    if ((frame.has_gnss_raw() && !method_.gnss) || (frame.has_wheel_speed() && !method_.wheel))
      return;
    const LocalizerOutput output = localizer_.Push(frame);
    if (output.estimate) Note(*output.estimate);
    if (!output.rtk) return;
    const bool fixed = output.rtk->solution.quality == gnss::Quality::kFixed;
    epochs_ += 1;
    fixed_epochs_ += fixed ? 1 : 0;
    const int64_t time_ns = frame.gnss_raw().time_ns();
    if (fixed && tunnel_end_ns_ && time_ns > *tunnel_end_ns_ && !result_.refix_s) {
      result_.refix_s = 1e-9 * (time_ns - *tunnel_end_ns_);
    }
  }

  TrialResult Finish(const Trajectory& truth) {
    localizer_.Finish();
    result_.score = eval::ScoreRun(rows_, truth);
    result_.tunnel_max_m = eval::ScoreRun(tunnel_rows_, truth).horizontal_max_m;
    result_.fixed_share = fixed_epochs_ / std::max(1.0, epochs_);
    for (const auto& [sensor, outcomes] : localizer_.counts().frames) {
      if (outcomes.contains(Outcome::kReset)) result_.resets += outcomes.at(Outcome::kReset);
    }
    return result_;
  }

 private:
  void Note(const v1::Estimate& estimate) {
    rows_.push_back(ToRow(estimate));
    if (estimate.status() != v1::Estimate::STARTING && !result_.start_s) {
      result_.start_s = 1e-9 * (estimate.time_ns() - drive_.start_ns());
    }
    if (tunnel_.Holds(drive_.Along(estimate.time_ns()))) {
      tunnel_rows_.push_back(rows_.back());
    } else if (!tunnel_rows_.empty() && !tunnel_end_ns_) {
      tunnel_end_ns_ = estimate.time_ns();
    }
  }

  const Method& method_;
  const sim::Drive& drive_;
  sim::Stretch tunnel_;
  Matcher matcher_;
  Localizer localizer_;
  std::vector<eval::TrajectoryRow> rows_;
  std::vector<eval::TrajectoryRow> tunnel_rows_;
  std::optional<int64_t> tunnel_end_ns_;
  double epochs_ = 0;
  double fixed_epochs_ = 0;
  TrialResult result_;
};

}  // namespace

std::vector<TrialResult> RunTrial(const sim::DriveOptions& options,
                                  const std::vector<Method>& methods) {
  const SceneMap map(options, {.beams = 64});
  sim::Drive drive(options);
  std::vector<std::unique_ptr<Runner>> runners;
  runners.reserve(methods.size());
  for (const Method& method : methods) {
    runners.push_back(std::make_unique<Runner>(method, drive, options.scene.tunnel, map));
  }

  for (v1::Frame frame; drive.Next(frame);) {
    for (const auto& runner : runners) runner->Push(frame);
  }
  const Trajectory truth = ReferenceOf(drive, 5'000'000);
  std::vector<TrialResult> results;
  results.reserve(runners.size());
  for (const auto& runner : runners) results.push_back(runner->Finish(truth));
  return results;
}

}  // namespace wayfix::benchmarks
