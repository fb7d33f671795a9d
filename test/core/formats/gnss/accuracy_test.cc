// The default configuration on the real recordings.

#include <gtest/gtest.h>

#include <map>
#include <random>

#include "test/core/formats/gnss/recorded_sets.h"
#include "test/core/gnss/seeded.h"
#include "test/support/files.h"

namespace wayfix::gnss::recorded {
namespace {

class RealSets : public testing::Test {
 protected:
  void SetUp() override { WAYFIX_NEED_RECORDING(root); }

  std::vector<Input> InputsOf(std::string_view name) const {
    return ReadInputs(FilesOf(SetNamed(name), root));
  }

  Score ScoreOf(std::string_view name, const RtkOptions& options = {}) const {
    return Evaluate(Replay(InputsOf(name), options), {SetNamed(name), root});
  }

  void ExpectFixed(std::string_view name, double percent, double rms_m) const {
    const Score score = ScoreOf(name);
    EXPECT_GE(score.FixedPercent(), percent);
    EXPECT_GT(score.checked, 30);
    EXPECT_EQ(score.wrong, 0);
    EXPECT_LE(score.horizontal_rms_m, rms_m);
    EXPECT_LE(score.beyond_three_sigma, 0.03 * score.referenced);
  }

  std::filesystem::path root = test::Recording("gnss");
};

TEST_F(RealSets, Wettzell) { ExpectFixed("wettzell", 99, 0.005); }
TEST_F(RealSets, MatStatic) { ExpectFixed("mat-static-2024", 99, 0.005); }
TEST_F(RealSets, Gsi) { ExpectFixed("gsi-0759-3040", 96, 0.015); }
TEST_F(RealSets, Fujisawa) { ExpectFixed("fujisawa-kin", 97, 0.015); }
TEST_F(RealSets, HongKong) { ExpectFixed("hk-klt1", 50, 0.015); }

TEST_F(RealSets, Galway) {
  const Score score = ScoreOf("galway-estate");
  EXPECT_GE(score.FixedPercent(), 55);
  EXPECT_LE(score.wrong, 0.02 * score.checked);
  EXPECT_LE(score.beyond_three_sigma, 0.03 * score.referenced);
}

TEST_F(RealSets, GlonassFixesBetweenJavadAndLeica) {
  const Score score = ScoreOf("wettzell", {.galileo = false, .beidou = false, .qzss = false});
  EXPECT_GE(score.with_glonass, 0.9 * score.epochs);
  EXPECT_EQ(score.wrong, 0);
}

TEST_F(RealSets, ARightPriorHelpsAndAWrongOneDoesNoHarm) {
  const RtkOptions options{.fix = {.instantaneous = true}};
  for (const std::string_view name : {"hk-klt1", "galway-estate"}) {
    const std::vector<Input> inputs = InputsOf(name);
    const Reference reference(SetNamed(name), root);
    const auto score = [&](const PriorSource& prior) {
      return Evaluate(Replay(inputs, options, prior), reference);
    };
    const Score right = score(NoisyReference(reference, 0, 1));
    EXPECT_GT(right.checked, 1.2 * score(nullptr).checked) << name;
    EXPECT_EQ(right.wrong, 0) << name;
    EXPECT_EQ(score(NoisyReference(reference, 2, 1)).wrong, 0) << name;
  }
}

struct PlantedSlip {
  size_t epoch;
  Satellite satellite;
  char band;
  double cycles;
};

/// Every fifth epoch, makes one strong phase slip. Half of the slips are of a single cycle.
std::vector<PlantedSlip> PlantSlips(std::vector<Input>& inputs, bool flagged) {
  std::mt19937 random = Seeded(1);
  std::vector<PlantedSlip> planted;
  std::map<std::pair<Satellite, char>, double> offsets;
  size_t count = 0;
  for (Input& input : inputs) {
    auto* epoch = input.from_rover ? std::get_if<Epoch>(&input.record) : nullptr;
    if (epoch == nullptr) continue;
    std::vector<Signal*> strong;
    for (Signal& signal : epoch->signals) {
      const bool clean = signal.phase_cycles != 0 && !signal.lost_lock && !signal.half_cycle;
      if (clean && signal.cn0_dbhz >= 35) strong.push_back(&signal);
    }
    if (++count % 5 == 0 && !strong.empty()) {
      const Signal& victim = *strong[random() % strong.size()];
      for (Signal& signal : epoch->signals) {
        signal.lost_lock |=
            flagged && signal.satellite == victim.satellite && signal.code.band == victim.code.band;
      }
      const double cycles = std::array{1, -1, 1, -1, 2, -3, 9, 77}[random() % 8];
      offsets[{victim.satellite, victim.code.band}] += cycles;
      planted.push_back({count - 1, victim.satellite, victim.code.band, cycles});
    }
    for (Signal& signal : epoch->signals) {
      if (signal.phase_cycles != 0)
        signal.phase_cycles += offsets[{signal.satellite, signal.code.band}];
    }
  }
  return planted;
}

const CycleSlip* Reported(const PlantedSlip& slip, const std::vector<RtkSolution>& solutions) {
  for (const CycleSlip& seen : solutions[slip.epoch].slips) {
    if (seen.satellite == slip.satellite && seen.band == slip.band) return &seen;
  }
  return nullptr;
}

// The fix rates are those asked of the untouched recordings. A second run, in which the receiver
// flags the same slips, tells which of them hit a signal that is in use.
TEST_F(RealSets, PlantedSlipsAreFoundAndRepairedWithoutFlags) {
  const std::map<std::string_view, double> fixed_percent = {
      {"fujisawa-kin", 97}, {"hk-klt1", 50}, {"galway-estate", 55}};
  for (const auto& [name, percent] : fixed_percent) {
    const Reference reference(SetNamed(name), root);
    std::vector<Input> inputs = InputsOf(name);
    std::vector<Input> flagged_inputs = inputs;
    const std::vector<PlantedSlip> planted = PlantSlips(inputs, /*flagged=*/false);
    PlantSlips(flagged_inputs, /*flagged=*/true);
    const std::vector<RtkSolution> solutions = Replay(inputs);
    const std::vector<RtkSolution> flagged =
        Replay(flagged_inputs, {.fix = {.repair_slips = false}});

    int in_use = 0;
    int found = 0;
    int repaired = 0;
    for (const PlantedSlip& slip : planted) {
      if (Reported(slip, flagged) == nullptr) continue;
      ++in_use;
      const CycleSlip* seen = Reported(slip, solutions);
      if (seen != nullptr) ++found;
      if (seen == nullptr || !seen->repaired_cycles) continue;
      ++repaired;
      EXPECT_EQ(seen->repaired_cycles, slip.cycles) << name << " at epoch " << slip.epoch;
    }
    const Score score = Evaluate(solutions, reference);
    const Score yardstick = Evaluate(flagged, reference);
    RecordProperty(
        std::string(name),
        fmt::format("{} in use, {} found, {} repaired; {} fixed, {} with flags alone; {} wrong",
                    in_use, found, repaired, score.fixed, yardstick.fixed, score.wrong));
    EXPECT_GT(in_use, 20) << name;
    EXPECT_GE(found, 0.95 * in_use) << name;
    EXPECT_GE(repaired, 0.8 * found) << name;
    EXPECT_GE(score.FixedPercent(), percent) << name;
    EXPECT_LE(score.wrong, 0.005 * score.checked) << name;
  }
}

}  // namespace
}  // namespace wayfix::gnss::recorded
