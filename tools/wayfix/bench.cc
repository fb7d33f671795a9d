#include "tools/wayfix/bench.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>
#include <random>

#include "core/geo/angle.h"
#include "core/geo/rotation.h"
#include "core/log/configuration.h"
#include "core/mapping/posed_sweeps.h"
#include "core/runtime/open_matcher.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {
namespace {

/// One sweep's figures. A rejected sweep counts with the error of its start.
struct Trial {
  double total_ms;
  StageTimes stages_s;
  double points;
  double cells;
  bool matched;
  double error_m;
  double heading_error_deg;
  /// The horizontal error in the standard deviations that the match claims; 0 if rejected.
  double error_sigmas;
};

class Bencher {
 public:
  Bencher(Matcher& matcher, const BenchArguments& arguments)
      : matcher_(matcher), arguments_(arguments), random_(arguments.seed) {}

  void Run(const SweepView& recorded, const Motion& truth) {
    const SweepView sweep = arguments_.copies > 1 ? Densified(recorded) : recorded;
    const Motion prior = Moved(truth);
    matcher_.LoadTilesAround(prior.pose.position);
    // The first match fills the whole window and sizes the buffers, which a drive does once.
    if (trials_.empty()) matcher_.Match(sweep, {}, prior);

    // Timing a device's stages stalls it, so there they get a run of their own.
    const bool on_device = std::string_view(matcher_.backend().name()) == "cuda";
    StageTimes stages_s = {};
    matcher_.TimeStages(on_device ? nullptr : &stages_s);
    matcher_.Forget();
    const auto start = std::chrono::steady_clock::now();
    const MatchResult result = matcher_.Match(sweep, {}, prior);
    const double total_s = ToSeconds(std::chrono::steady_clock::now() - start);
    if (on_device) {
      matcher_.TimeStages(&stages_s);
      matcher_.Match(sweep, {}, prior);
    }
    matcher_.TimeStages(nullptr);

    const bool matched = result.status == MatchStatus::kMatched;
    const Eigen::Vector2d error_m = EnuOffset(truth.pose.position, result.pose.position).head<2>();
    const double heading_error_rad = WrapAngle(ToAttitude(result.pose.q_enu_body).heading_rad -
                                               ToAttitude(truth.pose.q_enu_body).heading_rad);
    const Eigen::Matrix2d covariance = result.covariance.topLeftCorner<2, 2>();
    trials_.push_back({1e3 * total_s, stages_s, 1.0 * sweep.size, 1.0 * result.cells, matched,
                       error_m.norm(), Degrees(heading_error_rad),
                       matched ? std::sqrt(error_m.dot(covariance.inverse() * error_m)) : 0});
  }

  const std::vector<Trial>& trials() const { return trials_; }

 private:
  /// The standard library's distributions differ between compilers; this does not.
  double Within(double limit) { return limit * (std::ldexp(random_(), -31) - 1); }

  /// The copies of a point lie within 3 cm of it.
  SweepView Densified(const SweepView& sweep) {
    const std::array sources{sweep.x_m, sweep.y_m, sweep.z_m, sweep.intensity, sweep.time_offset_s};
    for (size_t array = 0; array < sources.size(); ++array) {
      dense_[array].clear();
      for (size_t index = 0; sources[array] != nullptr && index < sweep.size; ++index) {
        for (int copy = 0; copy < arguments_.copies; ++copy) {
          dense_[array].push_back(sources[array][index] + (array < 3 ? Within(0.03) : 0));
        }
      }
    }
    return {dense_[0].size(), dense_[0].data(), dense_[1].data(),
            dense_[2].data(), dense_[3].data(), dense_[4].empty() ? nullptr : dense_[4].data()};
  }

  Motion Moved(Motion motion) {
    const double east_m = Within(arguments_.offset_m);
    const double north_m = Within(arguments_.offset_m);
    const Eigen::Quaterniond turn = Exp({0, 0, Radians(Within(arguments_.turn_deg))});
    motion.pose = {Displace(motion.pose.position, {east_m, north_m, 0}),
                   turn * motion.pose.q_enu_body};
    motion.velocity_enu_mps = turn * motion.velocity_enu_mps;
    return motion;
  }

  Matcher& matcher_;
  const BenchArguments& arguments_;
  std::mt19937 random_;
  std::array<std::vector<float>, 5> dense_;
  std::vector<Trial> trials_;
};

/// By the nearest rank.
template <typename Figure>
double Percentile(const std::vector<Trial>& trials, double share, Figure figure) {
  std::vector<double> values(trials.size());
  std::ranges::transform(trials, values.begin(), figure);
  std::ranges::sort(values);
  return values[static_cast<size_t>(std::ceil(share * values.size())) - 1];
}

double RootMeanSquare(const std::vector<Trial>& trials, double Trial::* figure) {
  double sum = 0;
  for (const Trial& trial : trials) sum += Square(trial.*figure);
  return std::sqrt(sum / trials.size());
}

nlohmann::ordered_json Summarize(const std::vector<Trial>& trials, Backend& backend, int window) {
  nlohmann::ordered_json json;
  json["backend"] = backend.name();
  json["hardware"] = backend.Hardware();
  json["window"] = window;
  json["sweeps"] = trials.size();
  json["rejected"] = std::ranges::count(trials, false, &Trial::matched);
  json["median_points"] = Percentile(trials, 0.5, &Trial::points);
  json["median_cells"] = Percentile(trials, 0.5, &Trial::cells);
  json["median_ms"] = Percentile(trials, 0.5, &Trial::total_ms);
  json["p99_ms"] = Percentile(trials, 0.99, &Trial::total_ms);
  json["horizontal_rms_m"] = RootMeanSquare(trials, &Trial::error_m);
  json["horizontal_max_m"] = Percentile(trials, 1, &Trial::error_m);
  json["heading_rms_deg"] = RootMeanSquare(trials, &Trial::heading_error_deg);
  json["beyond_4_sigmas"] =
      std::ranges::count_if(trials, [](const Trial& trial) { return trial.error_sigmas > 4; });
  for (size_t stage = 0; stage < kStageNames.size(); ++stage) {
    json["stages_ms"][kStageNames[stage]] =
        Percentile(trials, 0.5, [=](const Trial& trial) { return 1e3 * trial.stages_s[stage]; });
  }
  return json;
}

void PrintBenchTable(const nlohmann::ordered_json& json) {
  const auto number = [&](const char* key) { return json.at(key).get<double>(); };
  fmt::print("{} sweeps of {} points in {} cells, {} x {} offsets, {} rejected\n", number("sweeps"),
             number("median_points"), number("median_cells"), number("window"), number("window"),
             number("rejected"));
  fmt::print("median          {:8.3f} ms\n", number("median_ms"));
  for (const char* stage : kStageNames) {
    fmt::print("  {:<14}{:8.3f} ms\n", stage, json.at("stages_ms").at(stage).get<double>());
  }
  fmt::print("99th percentile {:8.3f} ms\n", number("p99_ms"));
  fmt::print("horizontal RMS  {:8.3f} m, at worst {:.3f} m\n", number("horizontal_rms_m"),
             number("horizontal_max_m"));
  fmt::print("heading RMS     {:8.3f} deg\n", number("heading_rms_deg"));
  fmt::print("matches over 4 of their own standard deviations off: {}\n",
             number("beyond_4_sigmas"));
}

}  // namespace

void Bench(const BenchArguments& arguments) {
  MatcherOptions options = LoadConfiguration(arguments.config).lidar;
  options.search.window_cells = arguments.window.value_or(options.search.window_cells);
  options.threads = arguments.threads.value_or(options.threads);
  options.tiles.read_ahead_s = 0;  // No second thread may run beside the timed one.
  const std::unique_ptr<Matcher> matcher =
      OpenMatcher(arguments.map, options, PosedSweeps(arguments.log, arguments.sweeps).rig(),
                  arguments.backend, PrintNote);
  Bencher bencher(*matcher, arguments);
  {
    Progress progress("timing");
    for (int pass = 0; pass < arguments.passes; ++pass) {
      for (PosedSweeps sweeps(arguments.log, arguments.sweeps, PrintWarning); sweeps.Next();) {
        bencher.Run(sweeps.points(), sweeps.motion());
        progress.Update((pass + sweeps.share_read()) / arguments.passes);
      }
    }
  }
  if (!matcher->device_failure().empty()) {
    throw Error("the GPU failed, so the times are of no one back end: {}",
                matcher->device_failure());
  }
  const nlohmann::ordered_json summary =
      Summarize(bencher.trials(), matcher->backend(), options.search.window_cells);
  if (arguments.json) {
    fmt::print("{}\n", summary.dump(2));
  } else {
    PrintBenchTable(summary);
  }
}

}  // namespace wayfix::cli
