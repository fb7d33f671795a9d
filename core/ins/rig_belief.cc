#include "core/ins/rig_belief.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "core/ins/error_model.h"

namespace wayfix::ins {
namespace {

using Hypothesis = RigBelief::Hypothesis;

/// Gives one state the narrow prior in place of the wide one. The weight is a logarithm here.
void Narrow(int index, double estimate, const PartPrior& prior, Hypothesis& hypothesis) {
  if (prior.usual >= prior.wide) return;
  const double noise = 1 / (std::pow(prior.usual, -2) - std::pow(prior.wide, -2));
  const JudgedVector cross = hypothesis.covariance.col(index);
  const double variance = noise + std::max(cross[index], 0.0);
  const double residual = -(estimate + hypothesis.mean[index]);
  hypothesis.weight += std::log(prior.wide / prior.usual * std::sqrt(noise / variance)) -
                       residual * residual / (2 * variance);
  hypothesis.mean += cross * (residual / variance);
  hypothesis.covariance -= cross * (cross.transpose() / variance);
}

/// One Gaussian with the mean and the covariance of them all.
Hypothesis Blend(const std::vector<Hypothesis>& hypotheses) {
  double sum = 0;
  for (const Hypothesis& one : hypotheses) sum += one.weight;
  Hypothesis blend;
  for (const Hypothesis& one : hypotheses) {
    blend.mean += one.weight / sum * one.mean;
    blend.covariance += one.weight / sum * (one.covariance + one.mean * one.mean.transpose());
  }
  blend.covariance -= blend.mean * blend.mean.transpose();
  return blend;
}

Hypothesis LikeliestWith(int part, const std::vector<Hypothesis>& leaves) {
  Hypothesis likeliest{.weight = 0};
  double sum = 0;
  for (const Hypothesis& leaf : leaves) {
    if (!leaf.astray[part]) continue;
    sum += leaf.weight;
    if (leaf.weight > likeliest.weight) likeliest = leaf;
  }
  likeliest.weight = sum;
  return likeliest;
}

double RarityBeside(const RigPrior& prior, std::bitset<kRigParts> astray, int part) {
  constexpr std::bitset<kRigParts> kAlike(1U << kAntennaPart | 1U << kFixOffsetPart |
                                          1U << kLidarClockPart);
  return kAlike[part] && (astray & kAlike).any() ? prior.look_alikes_rarity : 1;
}

}  // namespace

void RigBelief::Weigh(const RigPrior& prior, const FilterState& state) {
  // Together the rest weigh well under the thousandth that a bound may miss.
  constexpr double kLeastWeight = 5e-5;
  JudgedVector present = JudgedVector::Zero();
  for (int part = 0; part < kRigParts; ++part) {
    if (prior.parts[part].wide == 0) continue;
    present.segment(kFirstJudged[part], kFirstJudged[part + 1] - kFirstJudged[part]).setOnes();
  }
  JudgedVector estimate;
  estimate << state.nav.rig.head<kJudged - 1>(),
      state.nav.vehicle.mounting_yaw_rad - prior.stated_imu_yaw_rad;
  JudgedMatrix covariance;
  for (int row = 0; row < kJudged; ++row) {
    for (int column = 0; column < kJudged; ++column) {
      const int one = StateOfJudged(row);
      const int other = StateOfJudged(column);
      covariance(row, column) = present[row] * present[column] *
                                (state.covariance(one, other) +
                                 state.sensitivity.row(one).dot(state.sensitivity.row(other)));
    }
  }
  if (prior == prior_ && estimate == estimate_ && covariance == covariance_) return;
  prior_ = prior;
  estimate_ = estimate;
  covariance_ = covariance;
  information_ =
      Eigen::LDLT<Eigen::MatrixXd>(covariance).solve(Eigen::MatrixXd::Identity(kJudged, kJudged));

  std::vector<Hypothesis> leaves;
  leaves.reserve(1 << kRigParts);
  Branch(0, {.weight = 0, .covariance = covariance}, leaves);
  const double most = std::ranges::max_element(leaves, {}, &Hypothesis::weight)->weight;
  double sum = 0;
  for (Hypothesis& leaf : leaves) sum += leaf.weight = std::exp(leaf.weight - most);
  plausible_.clear();
  for (Hypothesis& leaf : leaves) {
    leaf.weight /= sum;
    if (leaf.weight >= kLeastWeight) plausible_.push_back(leaf);
  }
  // A state that has diverged has no weights.
  if (plausible_.empty()) plausible_.emplace_back();
  std::iter_swap(plausible_.begin(), std::ranges::max_element(plausible_, {}, &Hypothesis::weight));
  blend_ = Blend(plausible_);
  for (int part = 0; part < kRigParts; ++part) astray_[part] = LikeliestWith(part, leaves);
}

void RigBelief::Branch(int part, Hypothesis hypothesis, std::vector<Hypothesis>& leaves) const {
  for (; part < kRigParts; ++part) {
    const PartPrior& prior = prior_.parts[part];
    if (prior.wide == 0) continue;
    if (prior.chance_astray > 0) {
      Hypothesis astray = hypothesis;
      astray.astray.set(part);
      astray.weight +=
          std::log(prior.chance_astray * RarityBeside(prior_, hypothesis.astray, part));
      Branch(part + 1, astray, leaves);
    }
    if (prior.chance_astray == 1) return;
    hypothesis.weight += std::log(1 - prior.chance_astray);
    for (int index = kFirstJudged[part]; index < kFirstJudged[part + 1]; ++index) {
      Narrow(index, estimate_[index], prior, hypothesis);
    }
  }
  leaves.push_back(hypothesis);
}

FilterState RigBelief::Likeliest(const FilterState& state) const {
  using Columns = Eigen::Matrix<double, kErrorStates, kJudged>;
  FilterState believed{.covariance = TotalCovariance(state),
                       .rests_on_lidar = state.rests_on_lidar};
  Columns cross;
  for (int index = 0; index < kJudged; ++index) {
    cross.col(index) = believed.covariance.col(StateOfJudged(index));
  }
  const Columns gain = cross.lazyProduct(information_);
  const Hypothesis& likeliest = plausible_.front();
  const Columns learnt = gain.lazyProduct(covariance_ - likeliest.covariance);
  believed.covariance -= learnt.lazyProduct(gain.transpose());
  believed.nav = Correct(state.nav, gain.lazyProduct(likeliest.mean));
  return believed;
}

}  // namespace wayfix::ins
