// Measures RTK on the real recordings, beside RTKLIB's rnx2rtkp, and prints Markdown tables.
//
//   cmake --build build --target rtk_benchmark && build/bin/rtk_benchmark "$WAYFIX_DATA/gnss"
//
// It ends with status 1 if `wayfix rtk` takes over half of rnx2rtkp's CPU time on a set.

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <sstream>

#include "core/base/file.h"
#include "core/base/text.h"
#include "test/core/formats/gnss/outside_program.h"
#include "test/core/formats/gnss/recorded_sets.h"
#include "test/support/files.h"

namespace wayfix::gnss::recorded {
namespace {

namespace fs = std::filesystem;

/// Reads the times, positions and qualities of a position file in ECEF.
std::vector<RtkSolution> ReadPositions(const fs::path& path) {
  std::vector<RtkSolution> solutions;
  std::istringstream text(ReadTextFile(path, 1 << 28));
  for (std::string line; std::getline(text, line);) {
    RtkSolution solution;
    Eigen::Vector3d& position_m = solution.position_ecef_m;
    int week = 0;
    double seconds = 0;
    int quality = 0;
    std::istringstream fields(line);
    if (fields >> week >> seconds >> position_m.x() >> position_m.y() >> position_m.z() >>
        quality) {
      solution.time = FromWeek(week, seconds).value();
      solution.quality = static_cast<Quality>(quality);
      solutions.push_back(solution);
    }
  }
  return solutions;
}

struct Measured {
  Score score;
  double cpu_s = std::numeric_limits<double>::infinity();
};

/// The most right fixes and the least time of six settings: each way to treat ambiguities, with
/// GLONASS's fixed or not.
Measured MeasureRtklib(const RecordingFiles& files, const Reference& reference) {
  const test::ScratchFolder folder;
  Measured best;
  for (const std::string_view mode : {"continuous", "fix-and-hold", "instantaneous"}) {
    for (const std::string_view glonass : {"off", "on"}) {
      WriteFile(folder / "conf",
                fmt::format("pos1-ionoopt=brdc\npos1-tropopt=saas\n"
                            "pos2-armode={}\npos2-gloarmode={}\nout-timeform=tow\n",
                            mode, glonass));
      Command command = {"rnx2rtkp", "-k", folder / "conf", "-o", folder / "pos"};
      for (const std::string_view word : Split("-p 2 -f 2 -m 15 -e -sys G,R,E,C,J -r", ' ')) {
        command.emplace_back(word);
      }
      for (const std::string_view axis : Split(files.base_position, ','))
        command.emplace_back(axis);
      command.insert(command.end(), {files.rover, files.base});
      command.insert(command.end(), files.navigation.begin(), files.navigation.end());
      best.cpu_s = std::min(best.cpu_s, RunProgram(command));
      const Score score = Evaluate(ReadPositions(folder / "pos"), reference);
      if (score.fixed - score.wrong >= best.score.fixed - best.score.wrong) best.score = score;
    }
  }
  return best;
}

/// The least time of as many runs as RTKLIB gets.
Measured MeasureWayfix(const RecordingFiles& files, const Reference& reference) {
  const test::ScratchFolder folder;
  Command command = {WAYFIX_PROGRAM, "rtk",    "--rover", files.rover,   "--base",
                     files.base,     "--ecef", "-o",      folder / "pos"};
  command.push_back("--base-position=" + files.base_position);
  for (const std::string& path : files.navigation) command.push_back("--nav=" + path);
  Measured measured;
  for (int run = 0; run < 6; ++run) measured.cpu_s = std::min(measured.cpu_s, RunProgram(command));
  measured.score = Evaluate(ReadPositions(folder / "pos"), reference);
  return measured;
}

std::string Cells(const Score& score, int epochs) {
  return fmt::format("{:.1f} % | {} of {} | {:.1f} mm", 100.0 * score.fixed / epochs, score.wrong,
                     score.checked, 1e3 * score.horizontal_rms_m);
}

/// Returns whether the time is within the target on every set.
bool PrintComparison(const fs::path& root) {
  fmt::print(
      "| Set | Fixed | Wrong | Horizontal RMS | Outside 3 sigma | rnx2rtkp: fixed | Wrong | "
      "Horizontal RMS | CPU time over rnx2rtkp's |\n|---|---|---|---|---|---|---|---|---|\n");
  bool fast = true;
  for (const Set& set : Sets()) {
    const RecordingFiles files = FilesOf(set, root);
    const Reference reference(set, root);
    // Position files leave out the epochs that have no position.
    const Score all = Evaluate(Replay(ReadInputs(files)), reference);
    const Measured ours = MeasureWayfix(files, reference);
    const Measured theirs = MeasureRtklib(files, reference);
    fmt::print("| {} | {} | {} of {} | {} | {:.2f} ({:.2f} s / {:.2f} s) |\n", set.name,
               Cells(ours.score, all.epochs), all.beyond_three_sigma, all.referenced,
               Cells(theirs.score, all.epochs), ours.cpu_s / theirs.cpu_s, ours.cpu_s,
               theirs.cpu_s);
    fast = fast && ours.cpu_s <= theirs.cpu_s / 2;
  }
  return fast;
}

void PrintGlonass(const fs::path& root) {
  const Set& set = SetNamed("wettzell");
  const RtkOptions options{.galileo = false, .beidou = false, .qzss = false};
  const Score score = Evaluate(Replay(ReadInputs(FilesOf(set, root)), options), {set, root});
  fmt::print("\nwettzell with GPS and GLONASS alone: GLONASS fixed in {} of {} epochs, {} wrong\n",
             score.with_glonass, score.epochs, score.wrong);
}

void PrintPriors(const fs::path& root) {
  constexpr unsigned kSeeds = 5;
  fmt::print(
      "\nAmbiguities reset at every epoch. Fixed share of the epochs with a reference, and wrong "
      "fixes, over {} seeds of the prior's noise:\n\n"
      "| Set | No prior | Right prior | Prior 0.5 m off | Prior 2 m off |\n|---|---|---|---|---|\n",
      kSeeds);
  const RtkOptions options{.fix = {.instantaneous = true}};
  for (const Set& set : Sets()) {
    if (set.truth_ecef_m) continue;
    const std::vector<Input> inputs = ReadInputs(FilesOf(set, root));
    const Reference reference(set, root);
    const Score unaided = Evaluate(Replay(inputs, options), reference);
    const auto cell = [&](int fixed, int wrong, unsigned runs) {
      return fmt::format("{:.1f} %, {} of {} wrong", 100.0 * fixed / runs / unaided.referenced,
                         wrong, fixed);
    };
    fmt::print("| {} | {} |", set.name, cell(unaided.checked, unaided.wrong, 1));
    for (const double offset_m : {0.0, 0.5, 2.0}) {
      int fixed = 0;
      int wrong = 0;
      for (unsigned seed = 1; seed <= kSeeds; ++seed) {
        const Score score =
            Evaluate(Replay(inputs, options, NoisyReference(reference, offset_m, seed)), reference);
        fixed += score.checked;
        wrong += score.wrong;
      }
      fmt::print(" {} |", cell(fixed, wrong, kSeeds));
    }
    fmt::print("\n");
  }
}

int Run(const fs::path& root) {
  const bool fast = PrintComparison(root);
  PrintGlonass(root);
  PrintPriors(root);
  if (!fast) throw Error("wayfix took over half of rnx2rtkp's CPU time");
  return 0;
}

}  // namespace
}  // namespace wayfix::gnss::recorded

int main(int argc, char** argv) {
  try {
    if (argc != 2) throw wayfix::Error("name the folder that holds the GNSS sets");
    return wayfix::gnss::recorded::Run(argv[1]);
  } catch (const std::exception& error) {
    static_cast<void>(std::fprintf(stderr, "rtk_benchmark: %s\n", error.what()));
    return 1;
  }
}
