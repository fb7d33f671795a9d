// The tables of Wan et al. 2018, and the checks of honest uncertainty, on simulated drives.
//
// Usage: scenes_benchmark [--seed N] [--share OF_EACH_LENGTH] [--beams N] [--jobs N]
//                         [--consumer-imu] [--defaults-only] [SCENE...]

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <future>
#include <map>
#include <thread>

#include "benchmarks/core/fusion/flags.h"
#include "benchmarks/core/fusion/trial.h"

namespace wayfix::benchmarks {
namespace {

constexpr const char* kLevinson = "Intensity baseline";
constexpr const char* kTwoSystems = "LiDAR + IMU";
constexpr const char* kThreeSystems = "LiDAR + GNSS + IMU";
constexpr const char* kUnaided = "GNSS unaided";

/// The paper's matcher with nothing of ours, on intensity alone. The filter around it stays ours.
Method PapersMethod(std::string name, bool heading, double intensity_weight, bool adaptive) {
  using Heading = AlignmentOptions::Heading;
  Method method{.name = std::move(name), .gnss = false, .given_start = true};
  MatcherOptions& lidar = method.configuration.lidar;
  lidar.alignment = {.heading = heading ? Heading::kLucasKanade : Heading::kOff,
                     .fit_altitude = false,
                     .fit_gain = false,
                     .refine = false};
  lidar.search.same_surface_m = 10;
  // With no crest to judge, a likelihood as sharp as ours would be far too sure of itself.
  lidar.histogram.log_alpha = 16;
  lidar.histogram.lambda = 2.5;
  lidar.search.max_intensity_cost = 16;
  lidar.histogram.adaptive_weight = adaptive;
  lidar.histogram.intensity_weight = intensity_weight;
  lidar.histogram.covariance_from_posterior = true;
  lidar.histogram.interpolate_ridges = false;
  lidar.trust.min_contrast = 0;
  lidar.trust.blind_spread = 100;
  method.configuration.fusion.search.recover = false;
  return method;
}

std::vector<Method> MethodsFor(const std::string& scene, bool defaults_only) {
  std::vector<Method> methods = {{.name = kTwoSystems, .gnss = false}, {.name = kThreeSystems}};
  if (scene == "tunnel") {
    methods.push_back({.name = kUnaided});
    methods.back().configuration.fusion.rtk_prior.enabled = false;
  }
  if (defaults_only || scene == "tunnel" || scene == "outdated") return methods;
  if (scene != "repaved") {
    // Levinson and Thrun 2010 correct a GNSS/IMU pose by intensity, at that pose's heading.
    methods.push_back(PapersMethod(kLevinson, false, 1, false));
    methods.back().gnss = true;
  }
  if (scene == "suburb" || scene == "repaved") {
    methods.push_back(PapersMethod("Intensity", false, 1, false));
    methods.push_back(PapersMethod("Heading", true, 1, false));
    methods.push_back(PapersMethod("FixedAlt", true, 0.5, false));
    methods.push_back(PapersMethod("AdaptAlt", true, 0.5, true));
  }
  return methods;
}

/// By scene, then by method.
using Results = std::map<std::string, std::map<std::string, TrialResult>>;

void PrintPooledRow(const Results& results, const std::string& label,
                    const std::vector<std::string>& scenes, const std::string& method) {
  eval::Score sum;
  for (const std::string& scene : scenes) {
    if (!results.contains(scene) || !results.at(scene).contains(method)) continue;
    const eval::Score& score = results.at(scene).at(method).score;
    const auto rows = static_cast<double>(score.scored_rows);
    sum.scored_rows += score.scored_rows;
    sum.horizontal_rms_m += rows * Square(score.horizontal_rms_m);
    sum.longitudinal_rms_m += rows * Square(score.longitudinal_rms_m);
    sum.lateral_rms_m += rows * Square(score.lateral_rms_m);
    sum.share_under_30_cm += rows * score.share_under_30_cm;
    sum.horizontal_max_m = std::max(sum.horizontal_max_m, score.horizontal_max_m);
  }
  if (sum.scored_rows == 0) return;
  const auto rms = [&](double squares) { return std::sqrt(squares / sum.scored_rows); };
  fmt::print("| {} | {} | {:.3f} | {:.3f} | {:.3f} | {:.3f} | {:.2f} % |\n", label, method,
             rms(sum.horizontal_rms_m), sum.horizontal_max_m, rms(sum.longitudinal_rms_m),
             rms(sum.lateral_rms_m), 100 * sum.share_under_30_cm / sum.scored_rows);
}

void PrintPapersTables(const Results& results) {
  constexpr const char* kHead =
      "\n| Roads | Method | RMS | Max | Along | Across | Under 0.3 m "
      "|\n|---|---|---|---|---|---|---|\n";
  fmt::print(kHead);
  for (const char* method : {kLevinson, kTwoSystems, kThreeSystems}) {
    PrintPooledRow(results, "Regular", {"suburb", "highway"}, method);
  }
  for (const char* method : {kLevinson, kTwoSystems, kThreeSystems}) {
    PrintPooledRow(results, "Weak GNSS", {"downtown", "jam"}, method);
  }
  fmt::print(kHead);
  for (const char* scene : {"suburb", "repaved"}) {
    for (const char* method : {"Intensity", "Heading", "FixedAlt", "AdaptAlt", kTwoSystems}) {
      PrintPooledRow(results, scene, {scene}, method);
    }
  }
}

std::string Seconds(std::optional<double> seconds) {
  return seconds ? fmt::format("{:.1f} s", *seconds) : "never";
}

void PrintSceneRow(const std::string& scene, const std::string& method, const TrialResult& result) {
  const eval::Score& score = result.score;
  const auto good = score.rows_by_status.find("good");
  const double good_rows = good == score.rows_by_status.end() ? 0 : good->second;
  fmt::print(
      "| {} | {} | {} | {:.3f} | {:.3f} | {:.2f} | {:.2f} % | {:.1f} % | {:.3f} | {} | {:.0f} % "
      "|\n",
      scene, method, Seconds(result.start_s), score.horizontal_rms_m, score.horizontal_max_m,
      score.nees, 100 * score.share_inside_bound.value_or(0), 100 * good_rows / score.rows,
      score.good_horizontal_max_m.value_or(0), result.resets, 100 * result.fixed_share);
}

/// Over every scene: the checks of honest uncertainty.
void PrintHonesty(const Results& results, const std::string& method) {
  double rows = 0;
  double nees = 0;
  double inside = 0;
  double worst_good_m = 0;
  for (const auto& [scene, methods] : results) {
    const eval::Score& score = methods.at(method).score;
    if (score.scored_rows == 0) continue;
    rows += score.scored_rows;
    nees += score.scored_rows * score.nees;
    inside += score.scored_rows * score.share_inside_bound.value_or(0);
    worst_good_m = std::max(worst_good_m, score.good_horizontal_max_m.value_or(0));
  }
  fmt::print("{}: {:.3f} % inside the bound, mean NEES {:.2f}, at worst {:.3f} m while good.\n",
             method, 100 * inside / rows, nees / rows, worst_good_m);
}

struct Arguments {
  sim::DriveOptions drive{.seed = 3001};
  double share = 1;
  unsigned jobs = std::thread::hardware_concurrency();
  bool defaults_only = false;
  std::vector<std::string> scenes;

  sim::Scene Scene(const std::string& name) const {
    return sim::MakeScene(name, share * sim::MakeScene(name).length_m);
  }
};

Arguments ParseArguments(Flags flags) {
  Arguments arguments;
  sim::DriveOptions& drive = arguments.drive;
  drive.seed = static_cast<uint64_t>(flags.Number("--seed", static_cast<double>(drive.seed)));
  drive.beams = static_cast<int>(flags.Number("--beams", drive.beams));
  drive.consumer_imu = flags.Switch("--consumer-imu");
  arguments.share = flags.Number("--share", arguments.share);
  arguments.jobs = static_cast<unsigned>(flags.Number("--jobs", arguments.jobs));
  arguments.defaults_only = flags.Switch("--defaults-only");
  for (const std::string& word : flags.Rest())
    arguments.scenes.push_back(sim::MakeScene(word).name);
  if (arguments.scenes.empty()) arguments.scenes = sim::SceneNames();
  return arguments;
}

/// Each job takes the next scene that is waiting.
Results DriveScenes(const Arguments& arguments) {
  std::atomic<size_t> next = 0;
  const auto job = [&] {
    Results results;
    for (size_t turn = next++; turn < arguments.scenes.size(); turn = next++) {
      const std::string& scene = arguments.scenes[turn];
      fmt::print(stderr, "driving {}\n", scene);
      sim::DriveOptions options = arguments.drive;
      options.scene = arguments.Scene(scene);
      const std::vector<Method> methods = MethodsFor(scene, arguments.defaults_only);
      const std::vector<TrialResult> trial = RunTrial(options, methods);
      for (size_t index = 0; index < methods.size(); ++index) {
        results[scene][methods[index].name] = trial[index];
      }
    }
    return results;
  };
  std::vector<std::future<Results>> jobs(
      std::clamp<size_t>(arguments.jobs, 1, arguments.scenes.size()));
  for (auto& started : jobs) started = std::async(std::launch::async, job);
  Results results;
  for (auto& started : jobs) results.merge(started.get());
  return results;
}

void Run(const Arguments& arguments) {
  const Results results = DriveScenes(arguments);
  fmt::print(
      "| Scene | Sensors | Start | RMS | Max | NEES | In bound | Good | Max while good | Resets | "
      "RTK fixed |\n|---|---|---|---|---|---|---|---|---|---|---|\n");
  double length_m = 0;
  for (const std::string& scene : arguments.scenes) {
    length_m += arguments.Scene(scene).length_m;
    for (const char* method : {kTwoSystems, kThreeSystems}) {
      PrintSceneRow(scene, method, results.at(scene).at(method));
    }
  }
  fmt::print("\n");
  for (const char* method : {kTwoSystems, kThreeSystems}) PrintHonesty(results, method);
  if (results.contains("tunnel")) {
    const auto& tunnel = results.at("tunnel");
    fmt::print(
        "In the tunnel, at worst {:.3f} m. First RTK fix after it: {} with the INS's aid, {} "
        "without.\n",
        tunnel.at(kThreeSystems).tunnel_max_m, Seconds(tunnel.at(kThreeSystems).refix_s),
        Seconds(tunnel.at(kUnaided).refix_s));
  }
  PrintPapersTables(results);
  fmt::print("\nSimulated: {:.1f} km, seed {}. Errors are horizontal, in metres.\n", length_m / 1e3,
             arguments.drive.seed);
}

}  // namespace
}  // namespace wayfix::benchmarks

int main(int argc, char** argv) {
  try {
    wayfix::benchmarks::Run(wayfix::benchmarks::ParseArguments({argc, argv}));
    return 0;
  } catch (const std::exception& error) {
    static_cast<void>(std::fprintf(stderr, "%s\n", error.what()));
    return 1;
  }
}
