#include <gmock/gmock.h>

#include <algorithm>
#include <limits>

#include "test/core/gnss/drive.h"
#include "test/core/gnss/seeded.h"
#include "test/core/gnss/simulated_sky.h"
#include "test/support/errors.h"

namespace wayfix::gnss::simulated {
namespace {

double WorstErrorM(const std::vector<RtkSolution>& solutions, Quality quality = Quality::kFixed) {
  double worst_m = 0;
  for (const RtkSolution& solution : solutions) {
    if (solution.quality == quality) worst_m = std::max(worst_m, ErrorM(solution));
  }
  return worst_m;
}

/// One frequency and doubtful codes, so that a single epoch is seldom enough for a fix.
RtkOptions WeakOptions() { return {.glonass = false, .frequencies = 1, .noise = {.code_m = 1}}; }

TEST(RtkEngine, FixesAtOnceAndTellsTheTrueTimeAndVelocity) {
  const std::vector<RtkSolution> solutions = Drive().Run();
  EXPECT_EQ(QualitiesOf(solutions), "111111111111");
  EXPECT_LT(WorstErrorM(solutions), 0.015);
  const RtkSolution& last = solutions.back();
  EXPECT_NEAR(ToSeconds(last.time - kStart), 11, 1e-7);
  EXPECT_THAT(last.slips, testing::IsEmpty());
  EXPECT_LT((VelocityEnu(last).value().mps - Eigen::Vector3d(10, 0, 0)).norm(), 0.06);
  const Eigen::Matrix3d covariance = CovarianceEnu(last);
  EXPECT_GT(covariance(2, 2), 2 * covariance(0, 0));
  EXPECT_NEAR(std::sqrt(covariance.trace()), 0.008, 0.005);
}

TEST(RtkEngine, FixesGlonassBetweenMakesOnlyByEstimatingItsBias) {
  Drive drive;
  const int with_bias = drive.Run().back().fixed_glonass_ambiguities;
  EXPECT_GE(with_bias, 8);
  drive.options.noise.glonass_bias_m = 0;
  const std::vector<RtkSolution> without = drive.Run();
  EXPECT_LT(without.back().fixed_glonass_ambiguities, with_bias / 2);
  // One bad system does not spoil the others.
  EXPECT_EQ(QualitiesOf(without), "111111111111");
  EXPECT_LT(WorstErrorM(without), 0.05);
}

TEST(RtkEngine, FixesTheRestWhenOnePhaseIsHalfACycleOff) {
  const int all = Drive().Run().back().fixed_ambiguities;
  for (const bool flagged : {false, true}) {
    const std::vector<RtkSolution> solutions = Drive{.rover = [&](int, Epoch& epoch) {
                                                 epoch.signals[4].phase_cycles += 0.5;
                                                 epoch.signals[4].half_cycle = flagged;
                                               }}.Run();
    EXPECT_EQ(QualitiesOf(solutions), "111111111111");
    EXPECT_EQ(solutions.back().fixed_ambiguities, all - 1);
    EXPECT_LT(WorstErrorM(solutions), 0.015);
  }
}

TEST(RtkEngine, LeavesOutAReflectedCode) {
  const std::vector<RtkSolution> solutions = Drive{
      .options = {.fix = {.enabled = false}}, .rover = [](int, Epoch& epoch) {
        epoch.signals[0].pseudorange_m += 60;
      }}.Run();
  EXPECT_EQ(QualitiesOf(solutions), "222222222222");
  EXPECT_EQ(solutions.back().reason, NoFixReason::kFixingOff);
  EXPECT_EQ(solutions.back().outliers, 1);
  EXPECT_LT(WorstErrorM(solutions, Quality::kFloat), 0.8);
}

TEST(RtkEngine, RepairsUnflaggedSlipsOfEitherReceiver) {
  const auto slip = [](size_t signal, int from_second, double cycles) {
    return [=](int second, Epoch& epoch) {
      if (second >= from_second) epoch.signals[signal].phase_cycles += cycles;
    };
  };
  const std::vector<RtkSolution> solutions =
      Drive{.rover = slip(2, 5, 1), .base = slip(7, 8, 1234)}.Run();
  EXPECT_EQ(QualitiesOf(solutions), "111111111111");
  EXPECT_LT(WorstErrorM(solutions), 0.015);
  ASSERT_EQ(solutions[5].slips.size(), 1U);
  EXPECT_EQ(solutions[5].slips[0].satellite, Rover().Observe(0).signals[2].satellite);
  EXPECT_EQ(solutions[5].slips[0].repaired_cycles, 1);
  EXPECT_FALSE(solutions[5].slips[0].flagged);
  ASSERT_EQ(solutions[8].slips.size(), 1U);
  EXPECT_EQ(solutions[8].slips[0].repaired_cycles, -1234);
}

TEST(RtkEngine, RepairsSlipsOfEveryPhaseAtOnce) {
  const std::vector<RtkSolution> solutions =
      Drive{.rover = [](int second, Epoch& epoch) {
        for (size_t index = 0; index < epoch.signals.size(); ++index) {
          if (second >= 6) epoch.signals[index].phase_cycles += index * index % 11;
        }
      }}.Run();
  EXPECT_EQ(QualitiesOf(solutions), "111111111111");
  EXPECT_LT(WorstErrorM(solutions), 0.015);
  EXPECT_GT(solutions[6].slips.size(), 20U);
  for (const CycleSlip& slip : solutions[6].slips) EXPECT_TRUE(slip.repaired_cycles);
}

TEST(RtkEngine, DoesNotRepairAJumpThatIsNoWholeCycle) {
  const std::vector<RtkSolution> solutions = Drive{.rover = [](int second, Epoch& epoch) {
                                               if (second >= 5)
                                                 epoch.signals[2].phase_cycles += 2.5;
                                             }}.Run();
  ASSERT_EQ(solutions[5].slips.size(), 1U);
  EXPECT_EQ(solutions[5].slips[0].repaired_cycles, std::nullopt);
  EXPECT_LT(WorstErrorM(solutions), 0.015);
}

TEST(RtkEngine, HeedsTheBasesFlagOnceHoweverOftenItsEpochIsUsed) {
  const std::vector<RtkSolution> solutions = Drive{
      .options = {.fix = {.repair_slips = false}}, .base = [](int second, Epoch& epoch) {
        epoch.signals[0].lost_lock = second == 4;
        if (second == 5 || second == 6) epoch.signals.clear();
      }}.Run();
  for (int second = 0; second < 12; ++second) {
    EXPECT_EQ(solutions[second].slips.size(), second == 4 ? 1U : 0U) << second;
  }
  EXPECT_TRUE(solutions[4].slips.at(0).flagged);
}

TEST(RtkEngine, DropsAHeldPhaseThatCreepsAway) {
  const std::vector<RtkSolution> solutions = Drive{
      .seconds = 40, .rover = [](int second, Epoch& epoch) {
        epoch.signals[2].phase_cycles += 0.04 * std::max(second - 5, 0);
      }}.Run();
  EXPECT_EQ(QualitiesOf(solutions), std::string(40, '1'));
  EXPECT_LT(WorstErrorM(solutions), 0.025);
}

TEST(RtkEngine, RidesOutAMillisecondStepOfTheClockInTheCodesAlone) {
  const std::vector<RtkSolution> solutions = Drive{.rover = [](int second, Epoch& epoch) {
                                               if (second < 6) return;
                                               epoch.time += std::chrono::milliseconds(1);
                                               for (Signal& signal : epoch.signals)
                                                 signal.pseudorange_m += 1e-3 * kLightSpeedMps;
                                             }}.Run();
  EXPECT_EQ(QualitiesOf(solutions), "111111111111");
  EXPECT_THAT(solutions[6].slips, testing::IsEmpty());
  EXPECT_LT(WorstErrorM(solutions), 0.015);
}

TEST(RtkEngine, BridgesALostBaseUpToItsAgeAndThenSaysSo) {
  const std::vector<RtkSolution> solutions = Drive{
      .options = {.max_base_age_s = 4.5}, .base = [](int second, Epoch& epoch) {
        if (second < 1 || (second > 3 && second < 10)) epoch.signals.clear();
      }}.Run();
  EXPECT_EQ(QualitiesOf(solutions), "511111115511");
  EXPECT_EQ(solutions[0].reason, NoFixReason::kNoBaseData);
  EXPECT_NEAR(solutions[7].base_age_s, 4, 0.01);
  EXPECT_GT(solutions[7].covariance_ecef_m2.trace(), 2 * solutions[3].covariance_ecef_m2.trace());
  EXPECT_EQ(solutions[8].reason, NoFixReason::kBaseTooOld);
  EXPECT_LT(WorstErrorM(solutions), 0.015);
  EXPECT_LT(WorstErrorM(solutions, Quality::kSingle), 6);
}

TEST(RtkEngine, UsesEachSystemsLatestBaseEpoch) {
  const std::vector<RtkSolution> solutions =
      Drive{.base = [](int second, Epoch& epoch) {
        std::erase_if(epoch.signals, [&](const Signal& signal) {
          return second > 0 && (signal.satellite.system == System::kGps) == (second % 2 == 0);
        });
      }}.Run();
  EXPECT_EQ(QualitiesOf(solutions), "111111111111");
  EXPECT_EQ(solutions[7].satellites, solutions[0].satellites);
  EXPECT_LT(WorstErrorM(solutions), 0.015);
}

TEST(RtkEngine, RefusesABasePositionThatItsObservationsContradict) {
  const std::vector<RtkSolution> solutions = Drive{
      .seconds = 6, .engine = [](int second, RtkEngine& engine) {
        engine.SetBasePosition(BasePosition() + Eigen::Vector3d(0, second == 3 ? 300 : 0, 0));
      }}.Run();
  EXPECT_EQ(QualitiesOf(solutions), "111511");
  EXPECT_EQ(solutions[3].reason, NoFixReason::kBasePositionWrong);
}

TEST(RtkEngine, SaysWhatIsMissing) {
  RtkEngine engine;
  Epoch epoch = Rover().Observe(0);
  EXPECT_EQ(engine.Solve(epoch).reason, NoFixReason::kNoEphemerides);
  for (const Ephemeris& ephemeris : Constellations()) engine.AddEphemeris(ephemeris);
  EXPECT_EQ(engine.Solve(epoch).reason, NoFixReason::kNoBasePosition);
  EXPECT_EQ(engine.Solve({GpsTime::min(), epoch.signals}).reason, NoFixReason::kBadTime);
  epoch.signals.resize(6);
  EXPECT_EQ(engine.Solve(epoch).reason, NoFixReason::kTooFewSatellites);
  EXPECT_EQ(engine.Solve(epoch).quality, Quality::kNone);

  const std::vector<RtkSolution> codes = Drive{
      .seconds = 2, .rover = [](int, Epoch& rover) {
        for (Signal& signal : rover.signals) signal.phase_cycles = 0;
      }}.Run();
  EXPECT_EQ(QualitiesOf(codes), "44");
  EXPECT_EQ(codes[1].reason, NoFixReason::kTooFewPhases);
  EXPECT_THAT(test::ErrorOf([] { RtkEngine({.frequencies = 3}); }),
              testing::HasSubstr("rtk.frequencies is 3"));
}

TEST(RtkEngine, APriorBringsFixesButIsNoPartOfThePosition) {
  int aided = 0;
  // From where the data suffice to where they are too weak even with a prior.
  for (const double code_m : {1.0, 1.3, 1.7, 2.2, 3.0}) {
    Drive drive{.seconds = 12, .options = WeakOptions()};
    drive.options.noise.code_m = code_m;
    drive.options.fix.instantaneous = true;
    const std::string unaided = QualitiesOf(drive.Run());
    drive.prior = [](int second) { return PriorAt(second, 0.1, 0.1); };
    const std::vector<RtkSolution> loose = drive.Run();
    drive.prior = [](int second) { return PriorAt(second, -0.03, 0.02); };
    const std::vector<RtkSolution> tight = drive.Run();
    EXPECT_LT(WorstErrorM(loose), 0.04);
    for (size_t index = 0; index < loose.size(); ++index) {
      if (!loose[index].aided || !tight[index].aided) continue;
      ++aided;
      EXPECT_EQ(unaided[index], '2');
      EXPECT_EQ(loose[index].position_ecef_m, tight[index].position_ecef_m);
      EXPECT_EQ(loose[index].covariance_ecef_m2, tight[index].covariance_ecef_m2);
    }
  }
  EXPECT_GE(aided, 3);
}

TEST(RtkEngine, AWrongPriorNeitherMisleadsNorLocksOut) {
  const auto wrong = [](int second) { return PriorAt(second, 2, 0.1); };
  for (const RtkOptions& options : {RtkOptions(), WeakOptions()}) {
    const std::vector<RtkSolution> solutions =
        Drive{.seconds = 40, .options = options, .prior = wrong}.Run();
    EXPECT_EQ(solutions.back().quality, Quality::kFixed);
    EXPECT_LT(WorstErrorM(solutions), 0.04);
  }
}

TEST(RtkEngine, SurvivesSenselessNumbersAndRecovers) {
  constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
  constexpr std::array kValues = {kNan, 1e300, -1e300, 0.0, 2e6, 9e8, 9e10, 2.2e7};
  std::mt19937 random = Seeded(1);
  const auto spoil = [&](int second, Epoch& epoch) {
    for (int count = 0; second < 30 && count < second; ++count) {
      Signal& signal = epoch.signals[random() % epoch.signals.size()];
      (random() % 2 == 0 ? signal.pseudorange_m : signal.phase_cycles) =
          kValues[random() % kValues.size()];
    }
  };
  const std::vector<RtkSolution> solutions = Drive{
      .seconds = 40, .rover = spoil, .base = spoil, .prior = [](int second) {
        return PriorAt(second, 0, kNan);
      }}.Run();
  for (const RtkSolution& solution : solutions) {
    EXPECT_TRUE(solution.position_ecef_m.allFinite() && solution.covariance_ecef_m2.allFinite());
  }
  EXPECT_LT(WorstErrorM(solutions), 0.1) << QualitiesOf(solutions);
  EXPECT_EQ(solutions.back().quality, Quality::kFixed) << QualitiesOf(solutions);
}

}  // namespace
}  // namespace wayfix::gnss::simulated
