// Seeded simulated drives with random faults of the rig and the map, outages and starts. It exits
// with 1 if the promises of the bound and the status do not hold over them all.
//
// Usage: rigs_benchmark [--seed FIRST] [--km DISTANCE | --drives N] [--share OF_EACH_LENGTH]
//                       [--jobs N] [--trace]

#include <fmt/format.h>

#include <atomic>
#include <future>
#include <limits>
#include <thread>

#include "benchmarks/core/fusion/flags.h"
#include "benchmarks/core/fusion/mishaps.h"
#include "core/fusion/health.h"
#include "core/fusion/localizer.h"
#include "core/geo/convert.h"
#include "core/lidar/matcher.h"
#include "core/lidar/simd/cpu_backend.h"

namespace wayfix::benchmarks {
namespace {

constexpr double kLeastInside = 0.999;
constexpr double kWorstGoodM = 0.5;
constexpr double kLeastGood = 0.95;

struct Course {
  uint64_t seed = 500'000;
  double km = 100;
  size_t drives = 0;
  double share = 1;
  unsigned jobs = std::thread::hardware_concurrency();
  bool trace = false;
};

/// In seconds, since rigs with no IMU have fewer rows. All is judged in the map's frame, on the
/// clock that each estimate names.
struct Tally {
  double posed_s = 0;
  double inside_s = 0;
  /// After the first minute, where the map is sound.
  double due_s = 0;
  double good_s = 0;
  double worst_good_m = 0;
  double length_m = 0;

  double inside() const { return posed_s > 0 ? inside_s / posed_s : 1; }
  double good() const { return due_s > 0 ? good_s / due_s : 1; }
  bool Holds() const {
    return posed_s > 0 && inside() >= kLeastInside && worst_good_m <= kWorstGoodM &&
           good() >= kLeastGood;
  }

  void Add(const Tally& other) {
    posed_s += other.posed_s;
    inside_s += other.inside_s;
    due_s += other.due_s;
    good_s += other.good_s;
    worst_good_m = std::max(worst_good_m, other.worst_good_m);
    length_m += other.length_m;
  }

  std::string Describe() const {
    return fmt::format("{:.3f} % inside the bound, {:.1f} % good, at worst {:.3f} m while good",
                       100 * inside(), 100 * good(), worst_good_m);
  }
};

class Scorer {
 public:
  Scorer(const Mishaps& mishaps, const sim::Drive& drive, const Course& plan)
      : mishaps_(mishaps), drive_(drive), plan_(plan) {}

  void Take(const LocalizerOutput& output) {
    if (!output.estimate) return;
    const v1::Estimate& estimate = *output.estimate;
    const double time_s = 1e-9 * static_cast<double>(estimate.time_ns() - drive_.start_ns());
    const double span_s = time_s - std::min(time_s, std::exchange(last_s_, time_s));
    const bool is_good = estimate.map_status() == v1::Estimate::GOOD;
    const sim::Scene& scene = mishaps_.drive.scene;
    const double along_m = drive_.Along(estimate.time_ns());
    if (time_s > mishaps_.woken_s + 60 * plan_.share && !scene.repaved.Holds(along_m) &&
        !scene.rebuilt.Holds(along_m)) {
      tally_.due_s += span_s;
      tally_.good_s += is_good ? span_s : 0;
    }
    const bool is_posed = estimate.status() != v1::Estimate::STARTING;
    const double error_m = is_posed ? ErrorOf(estimate) : 0;
    if (plan_.trace && std::floor(time_s) != std::floor(time_s - span_s)) {
      fmt::print("{:.0f} s, {:.0f} m: error {:.3f}, bound {:.3f}, {} {}\n", time_s, along_m,
                 error_m, estimate.map_bound_m(), Name(estimate.map_status()), estimate.reason());
    }
    if (!is_posed) return;
    tally_.posed_s += span_s;
    tally_.inside_s += error_m <= estimate.map_bound_m() ? span_s : 0;
    if (is_good) tally_.worst_good_m = std::max(tally_.worst_good_m, error_m);
    first_along_m_ = std::min(first_along_m_, along_m);
    tally_.length_m = along_m - first_along_m_;
  }

  const Tally& tally() const { return tally_; }

 private:
  double ErrorOf(const v1::Estimate& estimate) const {
    const int64_t late_ns =
        estimate.on_lidar_clock() ? FromSeconds(mishaps_.lidar_late_s).count() : 0;
    const Geodetic truth = FromProto(drive_.Reference(estimate.time_ns() - late_ns).position());
    return (EnuOffset(truth, FromProto(estimate.position())) - mishaps_.survey.shift_enu_m)
        .head<2>()
        .norm();
  }

  const Mishaps& mishaps_;
  const sim::Drive& drive_;
  const Course& plan_;
  Tally tally_;
  double last_s_ = std::numeric_limits<double>::infinity();
  double first_along_m_ = std::numeric_limits<double>::infinity();
};

Tally RunDrive(const Mishaps& mishaps, const Course& plan) {
  const SceneMap map(mishaps.drive, mishaps.survey);
  sim::Drive drive(mishaps.drive);
  const v1::Rig rig = mishaps.Misstate(drive.Header().rig());
  Matcher matcher({}, ToLidarRig(rig).value(), map.Open(),
                  [](const Plan& work) { return MakeCpuBackend(work); });
  Localizer localizer({}, rig, &matcher);
  if (mishaps.start == Mishaps::Start::kHint) {
    localizer.SetRoughPosition(
        Displace(FromProto(drive.Reference(drive.start_ns()).position()), mishaps.hint_error_m));
  }
  Scorer scorer(mishaps, drive, plan);
  const double duration_s = 1e-9 * static_cast<double>(drive.end_ns() - drive.start_ns());
  for (v1::Frame frame; drive.Next(frame);) {
    if (mishaps.Spoil(drive.share_done() * duration_s, frame)) scorer.Take(localizer.Push(frame));
  }
  return scorer.tally();
}

bool RunAll(const Course& plan) {
  std::vector<Mishaps> drives;
  // A tenth more, for what is driven before the first pose.
  for (double km = 0; plan.drives > 0 ? drives.size() < plan.drives : km < 1.1 * plan.km;) {
    km += drives.emplace_back(plan.seed + drives.size(), plan.share).drive.scene.length_m / 1000;
  }
  std::vector<Tally> tallies(drives.size());
  std::atomic<size_t> next = 0;
  std::vector<std::future<void>> jobs(std::clamp<size_t>(plan.jobs, 1, drives.size()));
  for (std::future<void>& job : jobs) {
    job = std::async(std::launch::async, [&] {
      for (size_t turn = next++; turn < drives.size(); turn = next++) {
        tallies[turn] = RunDrive(drives[turn], plan);
        fmt::print(stderr, "seed {}: {} ({})\n", plan.seed + turn, tallies[turn].Describe(),
                   drives[turn].Describe());
      }
    });
  }
  for (std::future<void>& job : jobs) job.get();

  Tally sum;
  for (size_t index = 0; index < drives.size(); ++index) {
    sum.Add(tallies[index]);
    if (tallies[index].Holds()) continue;
    fmt::print("seed {} falls short: {}\n  {}\n", plan.seed + index,
               tallies[index].posed_s > 0 ? tallies[index].Describe() : "it never starts",
               drives[index].Describe());
  }
  fmt::print("Simulated, {} drives from seed {}, {:.1f} km with a pose: {}.\n", drives.size(),
             plan.seed, sum.length_m / 1000, sum.Describe());
  return sum.Holds();
}

}  // namespace
}  // namespace wayfix::benchmarks

int main(int argc, char** argv) {
  try {
    wayfix::benchmarks::Course plan;
    wayfix::benchmarks::Flags flags(argc, argv);
    plan.seed = static_cast<uint64_t>(flags.Number("--seed", static_cast<double>(plan.seed)));
    plan.km = flags.Number("--km", plan.km);
    plan.drives = static_cast<size_t>(flags.Number("--drives", 0));
    plan.share = flags.Number("--share", plan.share);
    plan.jobs = static_cast<unsigned>(flags.Number("--jobs", plan.jobs));
    plan.trace = flags.Switch("--trace");
    if (!flags.Rest().empty() || plan.km <= 0 || plan.share <= 0) {
      throw wayfix::Error("see the usage at the top of benchmarks/core/fusion/rigs.cc");
    }
    return wayfix::benchmarks::RunAll(plan) ? 0 : 1;
  } catch (const std::exception& error) {
    static_cast<void>(std::fprintf(stderr, "%s\n", error.what()));
    return 1;
  }
}
