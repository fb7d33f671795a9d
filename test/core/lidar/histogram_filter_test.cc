// The histogram filter against values worked out from the paper's equations.

#include "core/lidar/backend/histogram_filter.h"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <vector>

namespace wayfix::test {
namespace {

using CostShape = std::function<double(int east, int north)>;

/// With a log alpha of 2 a mean cost is minus the log-likelihood, so this is a Gaussian.
CostShape Bowl(double east, double north, double sigma_east, double sigma_north) {
  return [=](int x, int y) {
    return (Square((x - east) / sigma_east) + Square((y - north) / sigma_north)) / 2;
  };
}

CostShape Flat() {
  return [](int /*east*/, int /*north*/) { return 1.0; };
}

class Histogram : public ::testing::Test {
 protected:
  static constexpr int kSide = 21;
  /// Of the sweep. Every one has an altitude cost, on mapped ground or not.
  static constexpr double kCells = 1000;

  SearchResult Update(const CostShape& intensity, const CostShape& altitude,
                      const BeliefMotion& motion = {}) {
    std::vector<OffsetCosts> costs;
    for (int north = -10; north <= 10; ++north) {
      for (int east = -10; east <= 10; ++east) {
        const double cells = overlap(east, north);
        costs.push_back({static_cast<float>(cells * intensity(east, north)),
                         static_cast<float>(kCells * altitude(east, north)),
                         static_cast<float>(cells)});
      }
    }
    return HistogramFilter(SoloTeam(), kSide, settings, memory.data()).Update(costs.data(), motion);
  }

  HistogramSettings settings{.log_alpha = 2,
                             .lambda = 1,
                             .beta = 1,
                             .normalize_costs = false,
                             .full_confidence_cells = 1,
                             .adaptive_weight = true,
                             .fixed_gamma = 0.5,
                             .temper = true,
                             .max_kappa = 100,
                             .second_peak_ratio = 0.9F,
                             .peak_radius = 10,
                             .covariance_from_posterior = true,
                             .halving_roughness = 3,
                             .min_prominence = 3};
  CostShape overlap = [](int /*east*/, int /*north*/) { return kCells; };
  std::vector<float> memory = std::vector<float>(HistogramFilter<SoloTeam>::kGrids * kSide * kSide);
};

TEST_F(Histogram, GivesTheMeanAndCovarianceOfAGaussian) {
  const CostShape bowl = Bowl(1.3, -2.4, 1, 1.5);
  for (const float beta : {1.0F, 2.0F}) {
    settings.beta = beta;
    const SearchResult result = Update(bowl, bowl);
    EXPECT_NEAR(result.east, 1.3, 1e-3);
    EXPECT_NEAR(result.north, -2.4, 1e-3);
    EXPECT_NEAR(result.spread.east_east, 1 / beta, 1e-2);
    EXPECT_NEAR(result.spread.north_north, 2.25 / beta, 1e-2);
    EXPECT_NEAR(result.spread.east_north, 0, 1e-3);
  }
}

TEST_F(Histogram, WeighsTheCuesByTheirVariances) {
  const double intensity = Square(1 + 1.0 / 12);
  const double altitude = Square(4 + 1.0 / 12);
  EXPECT_NEAR(Update(Bowl(0, 0, 1, 1), Bowl(0, 0, 2, 2)).gamma, altitude / (altitude + intensity),
              1e-3);
  EXPECT_NEAR(Update(Bowl(0, 0, 1e-3, 1e-3), Bowl(0, 0, 1e-3, 1e-3)).gamma, 0.5, 1e-6);
}

TEST_F(Histogram, PredictsByAShiftAndARandomWalk) {
  Update(Bowl(1, 0, 1, 1), Bowl(1, 0, 1, 1));
  settings.temper = false;
  const SearchResult result = Update(Flat(), Flat(), {true, -2.5, 1.25, 1.5});
  EXPECT_NEAR(result.east, -1.5, 0.01);
  EXPECT_NEAR(result.north, 1.25, 0.01);
  EXPECT_NEAR(result.spread.east_east, 1 + 2.25, 0.01);
}

TEST_F(Histogram, TempersThePredictionByTheDivergence) {
  Update(Bowl(-1, 0, 1, 1), Bowl(-1, 0, 1, 1));
  const SearchResult result = Update(Bowl(3, 0, 1, 1), Bowl(3, 0, 1, 1), {true, 0, 0, 1});
  // The divergence of N(3, I) from N(-1, 2 I), and the mean of their tempered product.
  const double kappa = (1 + 16.0 / 2 - 2 + 2 * std::log(2)) / 2;
  const double prediction_weight = 1 / (2 * kappa);
  EXPECT_NEAR(result.kappa, kappa, 0.02);
  EXPECT_NEAR(result.east, (3 - prediction_weight) / (1 + prediction_weight), 0.02);
}

TEST_F(Histogram, BoundsADivergenceOfZero) {
  const SearchResult result = Update(Flat(), Flat());
  EXPECT_EQ(result.kappa, 1);
  EXPECT_NEAR(result.spread.east_east, (kSide * kSide - 1) / 12.0 + Square(result.east), 0.01);
  EXPECT_EQ(result.contrast, 0);
}

TEST_F(Histogram, KeepsItsOwnPredictionOutOfTheCovariance) {
  settings.covariance_from_posterior = false;
  Update(Bowl(0, 0, 1, 1), Bowl(0, 0, 1, 1));
  EXPECT_GT(Update(Flat(), Flat(), {true, 0, 0, 1}).spread.east_east, 36);
}

TEST_F(Histogram, TakesASecondPeakOnlyIfNearlyAsHighAndCloserToTheCentre) {
  const auto chosen = [&](int best_east, int second_east, double ratio) {
    const CostShape twin = [=](int east, int north) {
      return std::min(Bowl(best_east, 0, 1, 1)(east, north),
                      Bowl(second_east, 0, 1, 1)(east, north) - std::log(ratio));
    };
    return Update(twin, twin).peak_east;
  };
  EXPECT_EQ(chosen(7, -1, 0.95), -1);
  EXPECT_EQ(chosen(7, -1, 0.85), 7);
  EXPECT_EQ(chosen(1, -7, 0.95), 1);
}

TEST_F(Histogram, KnowsNothingAlongARidgeAtAnySlant) {
  for (const double slant : {0.03, 0.3, 0.97, 4.0}) {
    const CostShape ridge = [=](int east, int north) {
      return 40 * std::abs(north - slant * east);
    };
    settings.interpolate_ridges = true;
    const SearchResult result = Update(ridge, ridge);
    EXPECT_GT(result.spread.east_east + result.spread.north_north, 25) << slant;
    EXPECT_TRUE(result.blind_along_ridge) << slant;
  }
}

/// A valley that runs aslant, `along` its floor. It is about one cell wide, as a kerb's is.
CostShape Valley(double slant, const std::function<double(int east)>& along) {
  return [=](int east, int north) {
    return 60 * (1 - std::exp(-Square(north - 0.3 - slant * east) / 1.5)) + along(east);
  };
}

TEST_F(Histogram, FindsAShallowDipInASteepValleyBetweenTheCells) {
  settings.interpolate_ridges = true;
  for (const double slant : {0.03, 0.3, -0.6}) {
    const CostShape valley = Valley(slant, [](int east) { return std::abs(east - 2.4); });
    const SearchResult result = Update(valley, valley);
    EXPECT_FALSE(result.blind_along_ridge) << slant;
    EXPECT_NEAR(result.east, 2.4, 0.15) << slant;
    EXPECT_NEAR(result.north, 0.3 + slant * result.east, 0.06) << slant;
  }
}

TEST_F(Histogram, TakesNoRippleOrSlopeAlongAValleyForAPlace) {
  settings.interpolate_ridges = true;
  const CostShape rippled = Valley(0.3, [](int east) { return 3 * std::sin(1.7 * east); });
  EXPECT_TRUE(Update(rippled, rippled).blind_along_ridge);
  const CostShape sloping = Valley(0.3, [](int east) { return 2.0 * east; });
  EXPECT_TRUE(Update(sloping, sloping).blind_along_ridge);
}

TEST_F(Histogram, TakesNoValleyThatLeavesTheWindowForOneThatEnds) {
  settings.interpolate_ridges = true;
  const CostShape leaving = [](int east, int north) {
    return Valley(0.6, [](int place) { return -0.8 * place; })(east, north - 7);
  };
  const SearchResult result = Update(leaving, leaving);
  EXPECT_TRUE(result.blind_along_ridge || result.ridge_at_side);
}

TEST_F(Histogram, DoesNotPreferUnmappedGround) {
  overlap = [](int east, int /*north*/) { return east < -5 ? 3.0 : 1000.0 + 40 * east; };
  const CostShape costs = [](int east, int north) {
    return east < -5 ? 0 : 30 + Bowl(2, 0, 1, 1)(east, north);
  };
  EXPECT_NEAR(Update(costs, costs).east, 2, 1e-3);
}

}  // namespace
}  // namespace wayfix::test
