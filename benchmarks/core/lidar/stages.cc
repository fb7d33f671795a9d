// The matcher's stages on one sweep with warm caches, and the steps of the fusion.
//
// Usage: stages_benchmark LOG MAP [--benchmark_...]

#include <benchmark/benchmark.h>

#include <cstdio>

#include "benchmarks/core/lidar/peak_rate.h"
#include "core/fusion/localizer.h"
#include "core/geo/convert.h"
#include "core/lidar/matcher.h"
#include "core/lidar/simd/cpu_backend.h"
#include "core/mapping/posed_sweeps.h"

namespace wayfix::benchmarks {
namespace {

benchmark::Counter PerSecond(double each_iteration) {
  return {each_iteration, benchmark::Counter::kIsIterationInvariantRate};
}

void TimeStage(benchmark::State& state, Matcher& matcher, const PosedSweeps& sweep, size_t stage) {
  /// The arithmetic in one term of both costs: see PatchSums::Add() in core/lidar/simd/score.cc.
  constexpr double kOperationsPerTerm = 17;
  StageTimes times_s = {};
  matcher.TimeStages(&times_s);
  size_t cells = 0;
  for ([[maybe_unused]] auto iteration : state) {
    cells = matcher.Match(sweep.points(), {}, sweep.motion()).cells;
    state.SetIterationTime(times_s[stage]);
  }
  matcher.TimeStages(nullptr);
  if (static_cast<Stage>(stage) == Stage::kScore) {
    const int offsets = Square(SearchOptions().window_cells);
    state.counters["lane_operations"] = PerSecond(kOperationsPerTerm * offsets * cells);
  }
}

void PeakArithmetic(benchmark::State& state) {
  double operations = 0;
  for ([[maybe_unused]] auto iteration : state) operations = RunPeakArithmetic();
  state.counters["lane_operations"] = PerSecond(operations);
}

/// A localizer that cruises north, with a 200 Hz IMU.
class Cruise {
 public:
  Cruise() { Advance(400); }

  void Advance(int samples) {
    v1::Frame frame;
    *frame.mutable_imu()->mutable_specific_force_mps2() = ToProto(-GravityEnu(kStart));
    *frame.mutable_imu()->mutable_angular_rate_radps() = ToProto(EarthRateEnu(kStart));
    for (int sample = 0; sample < samples; ++sample) {
      time_ns_ += 5'000'000;
      frame.mutable_imu()->set_time_ns(time_ns_);
      frame.mutable_imu()->set_arrival_time_ns(time_ns_);
      const LocalizerOutput output = localizer_.Push(frame);
      position_ = FromProto(output.estimate.value().position());
    }
  }

  /// It is applied at the next IMU sample.
  void AddLateFix() {
    v1::Frame frame;
    v1::GnssFix& fix = *frame.mutable_gnss_fix();
    fix.set_time_ns(time_ns_ - 200'000'000);
    fix.set_arrival_time_ns(time_ns_);
    *fix.mutable_position() = ToProto(Displace(position_, {0, -0.2 * kSpeedMps, 0}));
    for (const double value : {1, 0, 0, 0, 1, 0, 0, 0, 1}) fix.add_covariance_enu_m2(value);
    localizer_.Push(frame);
  }

 private:
  static constexpr Geodetic kStart{0.8, 0.1, 100};
  static constexpr double kSpeedMps = 10;

  int64_t time_ns_ = 0;
  Geodetic position_;
  Localizer localizer_{
      {}, {}, nullptr, InitialState{{}, {kStart}, Eigen::Vector3d(0, kSpeedMps, 0)}};
};

void ImuStep(benchmark::State& state) {
  Cruise cruise;
  for ([[maybe_unused]] auto iteration : state) cruise.Advance(1);
}

void ReplayAfter200Ms(benchmark::State& state) {
  Cruise cruise;
  for ([[maybe_unused]] auto iteration : state) {
    cruise.AddLateFix();
    cruise.Advance(1);
    state.PauseTiming();
    cruise.Advance(39);
    state.ResumeTiming();
  }
}

void Run(const char* log, const char* map) {
  PosedSweeps sweep(log, Slice::Parse("1"));
  sweep.Next();
  Matcher matcher({}, sweep.rig(), std::make_shared<Map>(map),
                  [](const Plan& plan) { return MakeCpuBackend(plan); });
  const auto add = [](const char* name, const auto& work) {
    return benchmark::RegisterBenchmark(name, work)->Unit(benchmark::kMicrosecond);
  };
  for (size_t stage = 1; stage < kStageNames.size(); ++stage) {
    add(kStageNames[stage],
        [&, stage](benchmark::State& state) { TimeStage(state, matcher, sweep, stage); })
        ->UseManualTime()
        ->Iterations(200);
  }
  add("peak_arithmetic", PeakArithmetic);
  add("imu_step", ImuStep)->Iterations(10'000);
  add("replay_after_200_ms", ReplayAfter200Ms)->Iterations(200);
  benchmark::RunSpecifiedBenchmarks();
}

}  // namespace
}  // namespace wayfix::benchmarks

int main(int argc, char** argv) {
  try {
    benchmark::Initialize(&argc, argv);
    if (argc != 3) throw wayfix::Error("usage: stages_benchmark LOG MAP [--benchmark_...]");
    wayfix::benchmarks::Run(argv[1], argv[2]);
    return 0;
  } catch (const std::exception& error) {
    static_cast<void>(std::fprintf(stderr, "%s\n", error.what()));
    return 1;
  }
}
