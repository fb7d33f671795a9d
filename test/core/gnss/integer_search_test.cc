#include "core/gnss/integer_search.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "core/base/text.h"
#include "test/core/gnss/seeded.h"
#include "test/support/files.h"

namespace wayfix::gnss {
namespace {

Gaussian WithCovariance(const std::vector<double>& means, const std::vector<double>& covariance) {
  Gaussian floats;
  for (const double mean : means) floats.Add(mean, 0);
  for (int row = 0; row < floats.size(); ++row) {
    for (int column = 0; column <= row; ++column) {
      floats.SetCovariance(row, column, covariance.at(row * means.size() + column));
    }
  }
  return floats;
}

/// Like ambiguities: precise but for a few directions.
Gaussian CorrelatedFloats(int size, std::mt19937& random) {
  std::normal_distribution<double> normal;
  Gaussian sources = UnknownVector(0.5);
  std::vector<Combination> rows;
  for (int index = 0; index < size; ++index) {
    const int own = sources.Add(10 * normal(random), 0.01);
    rows.push_back({{0, normal(random)}, {1, normal(random)}, {own, 1}});
  }
  return sources.Project(rows);
}

TEST(IntegerSearch, FindsWhatTryingEveryVectorFinds) {
  constexpr int kReach = 5;
  constexpr int kSide = 2 * kReach + 1;
  std::mt19937 random = Seeded(1);
  for (int trial = 0; trial < 40; ++trial) {
    const int size = 1 + trial % 3;
    const Gaussian floats = CorrelatedFloats(size, random);
    std::vector<std::pair<double, std::vector<double>>> all;
    for (int number = 0; number < std::pow(kSide, size); ++number) {
      std::vector<double> values;
      for (int index = 0, rest = number; index < size; ++index, rest /= kSide) {
        values.push_back(std::round(floats.mean(index)) + rest % kSide - kReach);
      }
      all.emplace_back(SquaredDistance(floats, values), values);
    }
    std::partial_sort(all.begin(), all.begin() + 2, all.end());
    const IntegerSolution found = SearchIntegers(floats, 1000).value();
    EXPECT_EQ(found.best.values, all[0].second) << trial;
    EXPECT_EQ(found.second.values, all[1].second) << trial;
    EXPECT_NEAR(found.second.squared_distance, all[1].first, 1e-8) << trial;
  }
}

TEST(IntegerSearch, GivesUpAtItsBoundAndOnANonsenseCovariance) {
  std::mt19937 random = Seeded(1);
  const Gaussian floats = CorrelatedFloats(20, random);
  EXPECT_TRUE(SearchIntegers(floats, 1000000));
  EXPECT_FALSE(SearchIntegers(floats, 30));
  EXPECT_FALSE(SearchIntegers(WithCovariance({0.1, 0.2}, {1, 2, 2, 1}), 1000));
  EXPECT_FALSE(SearchIntegers(WithCovariance({std::nan("")}, {1}), 1000));
}

TEST(IntegerSearch, TheSuccessRateOfOneValueIsTheChanceOfRoundingRight) {
  // Half a cycle is two sigmas.
  EXPECT_NEAR(SearchIntegers(WithCovariance({0.1}, {0.0625}), 100)->success_rate, 0.9545, 1e-4);
}

/// The numbers of each JSON array that follows `key`.
std::vector<std::vector<double>> ArraysAfter(const std::string& json, const std::string& key) {
  std::vector<std::vector<double>> arrays;
  for (size_t at = json.find('"' + key + "\": ["); at != std::string::npos;
       at = json.find('"' + key + "\": [", at + 1)) {
    const size_t first = json.find('[', at);
    std::string text = json.substr(first, json.find_first_of("\"}", first) - first);
    std::erase_if(text, [](char letter) { return letter == '[' || letter == ']'; });
    arrays.emplace_back();
    for (const std::string_view part : Split(text, ',')) {
      if (const auto number = ParseNumber(part)) arrays.back().push_back(*number);
    }
  }
  return arrays;
}

TEST(IntegerSearch, SolvesThePublishedProblems) {
  const std::filesystem::path path = test::Recording("gnss/lambda/published.json");
  WAYFIX_NEED_RECORDING(path);
  const std::string json = ReadTextFile(path, 1 << 20);
  const auto means = ArraysAfter(json, "a");
  ASSERT_EQ(means.size(), 3U);
  for (size_t index = 0; index < means.size(); ++index) {
    const Gaussian floats = WithCovariance(means[index], ArraysAfter(json, "Q").at(index));
    const IntegerSolution found = SearchIntegers(floats, 10000).value();
    std::vector<double> both = found.best.values;
    both.insert(both.end(), found.second.values.begin(), found.second.values.end());
    EXPECT_EQ(both, ArraysAfter(json, "fixed").at(index));
    EXPECT_NEAR(found.best.squared_distance, ArraysAfter(json, "sqnorm").at(index).at(0), 1e-3);
  }
}

TEST(Gaussian, FitsALineAndTakesItsOutlierOutAgain) {
  Gaussian line = UnknownVector(1e4);
  std::vector<Measurement> points;
  for (const double x : {-2, -1, 0, 1, 2}) points.push_back({{{0, 1}, {1, x}}, 3 + 2 * x, 0.01});
  points[0].value += 0.1;
  points[4].value += 0.1;
  points[2].value += 50;
  const Fit fit = FitRobustly(line, points, 4);
  EXPECT_TRUE(points[2].rejected);
  EXPECT_EQ(fit.kept, 4);
  EXPECT_NEAR(line.mean(0), 3.05, 1e-4);
  EXPECT_NEAR(line.mean(1), 2, 1e-4);
  EXPECT_NEAR(line.covariance(0, 0), 0.01 / 4, 1e-6);
  EXPECT_NEAR(line.covariance(1, 1), 0.01 / 10, 1e-6);
  EXPECT_NEAR(fit.squared_residuals, 1, 1e-3);
  EXPECT_EQ(VarianceFactor(12, 4, 1), 3);
  EXPECT_EQ(VarianceFactor(0.01, 1, 1), 1);
}

}  // namespace
}  // namespace wayfix::gnss
