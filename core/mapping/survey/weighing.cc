#include "core/mapping/survey/weighing.h"

#include <algorithm>

#include "core/base/quantile.h"
#include "core/geo/angle.h"

namespace wayfix::survey {
namespace {

struct Strain {
  double chi_square = 0;
  /// What its given poses would add to that if they were as good as they are taken to be.
  double expected = 0;
  /// How far the heading of each is from the graph's.
  std::vector<double> turns_rad;
};

std::vector<Strain> StrainsOf(const Network& network) {
  constexpr double kTellingRows = 3;
  std::vector<Strain> strains(network.strands.size());
  for (const Constraint& constraint : network.graph.constraints) {
    Strain& strain = strains[network.StrandOf(constraint.to)];
    strain.chi_square += network.graph.CostOf(constraint);
    if (constraint.kind != Constraint::kGiven) continue;
    strain.expected += kTellingRows * constraint.weight;
    strain.turns_rad.push_back(network.graph.ErrorOf(constraint)[5]);
  }
  return strains;
}

/// An INS states its accuracy, or else stays within some decimetres and keeps its heading.
bool SeemsToDrift(const Strand& strand, const Strain& strain) {
  constexpr double kMostSteadyFactor = 10;
  constexpr double kMostWanderRad = Radians(1.5);
  const auto is_stated = [](const std::optional<TimedPose>& given) {
    return given && given->position_sigma_m > 0;
  };
  return std::ranges::none_of(strand.track->given, is_stated) &&
         (strand.given_factor > kMostSteadyFactor ||
          Quantile(strain.turns_rad, 0.9) - Quantile(strain.turns_rad, 0.1) > kMostWanderRad);
}

}  // namespace

void WeighFixes(Network& network, const std::function<void()>& poll) {
  constexpr int kRounds = 4;
  constexpr double kMedianSigmas = 1.177;  // Of a normal error in a plane.
  constexpr double kSettled = 1.2;
  for (int round = 0; round < kRounds; ++round) {
    Adjust(network, Outliers::kPull, poll);
    std::vector<std::vector<double>> misses(network.strands.size());
    for (const Constraint& constraint : network.graph.constraints) {
      if (constraint.kind != Constraint::kFix) continue;
      misses[network.StrandOf(constraint.to)].push_back(
          (constraint.whitening * network.graph.ErrorOf(constraint)).head<2>().norm());
    }
    bool is_settled = true;
    for (size_t strand = 0; strand < misses.size(); ++strand) {
      const double ratio = misses[strand].empty() ? 0 : MedianOf(misses[strand]) / kMedianSigmas;
      if (ratio < kSettled || round + 1 == kRounds) continue;
      network.strands[strand].fix_factor *= ratio;
      is_settled = false;
    }
    if (is_settled) return;
  }
}

void WeighGivenPoses(Network& network, const std::function<void()>& poll) {
  constexpr double kStep = 3;
  constexpr double kDriftingFactor = 30;
  constexpr double kMostFactor = 2000;
  constexpr double kBearable = 1.5;
  constexpr double kChance = 8;
  if (std::ranges::none_of(network.strands, &Strand::uses_given)) return;
  const std::vector<Strain> relaxed = StrainsOf(network);
  for (Strand& strand : network.strands) strand.given_factor = 1;
  for (bool is_settled = false; !is_settled;) {
    Adjust(network, Outliers::kPull, poll);
    const std::vector<Strain> strains = StrainsOf(network);
    is_settled = true;
    for (size_t number = 0; number < strains.size(); ++number) {
      Strand& strand = network.strands[number];
      if (!strand.uses_given) continue;
      if (!strand.given_drifts && SeemsToDrift(strand, strains[number])) {
        strand.given_drifts = true;
        strand.given_factor = kDriftingFactor;
        is_settled = false;
        continue;
      }
      const double added = strains[number].chi_square - relaxed[number].chi_square;
      const double factor = strand.given_factor.value_or(1);
      if (added <= kBearable * strains[number].expected + kChance || factor > kMostFactor) continue;
      strand.given_factor = kStep * factor;
      is_settled = false;
    }
  }
}

size_t DropFalseClosures(Network& network, const std::function<void()>& poll) {
  constexpr double kMostSigmas = 8;
  Adjust(network, Outliers::kLetGo, poll);
  const size_t dropped = std::erase_if(network.closures, [&](const Constraint& closure) {
    return (closure.whitening * network.graph.ErrorOf(closure)).norm() > kMostSigmas;
  });
  if (dropped > 0) Adjust(network, Outliers::kLetGo, poll);
  return dropped;
}

}  // namespace wayfix::survey
